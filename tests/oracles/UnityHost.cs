// Calls the C# binding as Unity does, and writes raw 32-bit floats. Its arguments are those of sing.c.

using System;
using System.IO;
using System.Linq;
using System.Threading;
using Mimus;

static class UnityHost
{
    const int SampleRate = 48000, Frames = 480, Channels = 2;

    static void Expect(bool condition, string what)
    {
        if (!condition) throw new Exception("expected " + what);
    }

    static void Main(string[] args)
    {
        var isScene = args[0].EndsWith(".toml");
        Player player = isScene
            ? (Player)new Scene(File.ReadAllText(args[0]), args.Skip(3).ToDictionary(it => it, File.ReadAllBytes), SampleRate)
            : new Voice(File.ReadAllBytes(args[0]), SampleRate, ulong.Parse(args[3]));
        var data = new float[Frames * Channels];
        using (var output = new BinaryWriter(File.Create(args[1])))
        {
            var audioThread = new Thread(() =>
            {
                for (var left = int.Parse(args[2]) * SampleRate / Frames; left > 0; left--)
                {
                    player.Read(data, Channels);
                    // A voice is the same in both channels, so the second stands for it.
                    for (var n = isScene ? 0 : 1; n < data.Length; n += isScene ? 1 : 2) output.Write(data[n]);
                }
            });
            audioThread.Start();
            audioThread.Join();
        }
        SongEvent next;
        Expect(player.TryNextEvent(out next) && next.Kind == EventKind.Song && next.Seconds > 0, "a song");
        while (player.TryNextEvent(out next)) { }

        // These come last, since they change the sound.
        if (isScene)
        {
            var scene = (Scene)player;
            scene.SetListener(1, 2, 3, 4, 5, 6);
            scene.SetBirdPosition(0, 1, 2, 4);
            scene.SetActivity(0);
            scene.SetRain(0);
            scene.SetWind(0);
            scene.Trigger(0);
        }
        else
        {
            ((Voice)player).Set(Control.Automatic, 0);
            ((Voice)player).Trigger();
        }
        var songs = 0;
        for (var left = 30 * SampleRate / Frames; left > 0; left--)
        {
            player.Read(data, Channels);
            while (player.TryNextEvent(out next)) songs += next.Kind == EventKind.Song ? 1 : 0;
        }
        Expect(songs == 1, "one triggered song, but heard " + songs);
        player.Dispose();
        data[0] = 1;
        player.Read(data, Channels);
        Expect(data[0] == 0, "silence once it is disposed");
        try
        {
            new Voice(new byte[] { (byte)'{' }, SampleRate, 0);
            Expect(false, "an exception");
        }
        catch (MimusException error) { Expect(error.Message.Contains("not a valid preset"), "a reason"); }
    }
}
