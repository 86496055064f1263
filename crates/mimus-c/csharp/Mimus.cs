// The Mimus player for C#, in the form that Unity's OnAudioFilterRead needs. MIT OR Apache-2.0.
//
// Read() belongs to the audio thread, and makes no garbage. All else may be called from any thread:
// it shares a lock with Read(), which no call holds for longer than one buffer takes.

using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;
using System.Text;

namespace Mimus
{
    /// <summary>The ranges are in mimus.h.</summary>
    public enum Control : uint
    {
        PitchSemitones, Tempo, Variation, Activity, Sound, OvertonesDb, NoiseDb, MaxPauseS, Automatic,
    }

    public enum EventKind { None, Song, Syllable }

    /// <summary>A song or a syllable starts, TimeS after the first frame.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct SongEvent
    {
        public double TimeS, Seconds;
        public EventKind Kind;
        public uint Bird, Syllable;
    }

    public sealed class MimusException : Exception
    {
        internal MimusException(string message) : base(message) { }
    }

    /// <summary>What a voice and a scene have in common.</summary>
    public abstract class Player : IDisposable
    {
        protected readonly object Gate = new object();
        protected IntPtr Handle;

        protected abstract int Render(float[] data, UIntPtr frames, uint channels);
        protected abstract int NextEvent(out SongEvent next);
        protected abstract void Free();

        /// <summary>Overwrites data with interleaved frames; with silence, once it is disposed.</summary>
        public void Read(float[] data, int channels)
        {
            lock (Gate)
            {
                if (Handle == IntPtr.Zero) Array.Clear(data, 0, data.Length);
                else Native.Check(Render(data, (UIntPtr)(data.Length / channels), (uint)channels));
            }
        }

        /// <summary>Takes the oldest start of a song or a syllable, if there is one.</summary>
        public bool TryNextEvent(out SongEvent next)
        {
            lock (Gate) Native.Check(NextEvent(out next));
            return next.Kind != EventKind.None;
        }

        public void Dispose()
        {
            lock (Gate)
            {
                Free();
                Handle = IntPtr.Zero;
            }
            GC.SuppressFinalize(this);
        }

        ~Player() { Free(); }
    }

    /// <summary>One dry bird, the same in every channel, for the engine to place.</summary>
    public sealed class Voice : Player
    {
        /// <param name="preset">The bytes of a preset's JSON file.</param>
        /// <param name="seed">Chooses the individual and all its songs.</param>
        public Voice(byte[] preset, int sampleRate, ulong seed)
        {
            IntPtr loaded;
            Native.Check(Native.mimus_preset_load(preset, (UIntPtr)preset.Length, out loaded));
            try { Native.Check(Native.mimus_voice_new(loaded, (uint)sampleRate, seed, out Handle)); }
            finally { Native.mimus_preset_free(loaded); }
        }

        public void Set(Control control, float value)
        {
            lock (Gate) Native.Check(Native.mimus_voice_set(Handle, control, value));
        }

        /// <summary>Sings one song now.</summary>
        public void Trigger() { lock (Gate) Native.Check(Native.mimus_voice_trigger(Handle)); }

        protected override int Render(float[] data, UIntPtr frames, uint channels) =>
            Native.mimus_voice_render(Handle, data, frames, channels);
        protected override int NextEvent(out SongEvent next) => Native.mimus_voice_next_event(Handle, out next);
        protected override void Free() => Native.mimus_voice_free(Handle);
    }

    /// <summary>A soundscape. Places are in metres: x ahead, y left and z up.</summary>
    public sealed class Scene : Player
    {
        /// <param name="files">The bytes of each preset and SOFA file, by its name in the scene.</param>
        public Scene(string toml, IDictionary<string, byte[]> files, int sampleRate)
        {
            var pins = new List<GCHandle>();
            Func<byte[], IntPtr> pin = bytes =>
            {
                pins.Add(GCHandle.Alloc(bytes, GCHandleType.Pinned));
                return pins[pins.Count - 1].AddrOfPinnedObject();
            };
            try
            {
                var list = new List<Native.File>();
                foreach (var file in files)
                {
                    var name = pin(Encoding.UTF8.GetBytes(file.Key + "\0"));
                    list.Add(new Native.File { Name = name, Bytes = pin(file.Value), Length = (UIntPtr)file.Value.Length });
                }
                var text = Encoding.UTF8.GetBytes(toml);
                Native.Check(Native.mimus_scene_load(
                    text, (UIntPtr)text.Length, list.ToArray(), (UIntPtr)list.Count, (uint)sampleRate, out Handle));
            }
            finally { pins.ForEach(handle => handle.Free()); }
        }

        public void SetListener(float x, float y, float z, float yawDeg, float pitchDeg, float rollDeg)
        {
            lock (Gate) Native.Check(Native.mimus_scene_set_listener(Handle, x, y, z, yawDeg, pitchDeg, rollDeg));
        }

        public void SetBirdPosition(int bird, float x, float y, float z)
        {
            lock (Gate) Native.Check(Native.mimus_scene_set_bird_position(Handle, (uint)bird, x, y, z));
        }

        public void SetActivity(float activity) { lock (Gate) Native.Check(Native.mimus_scene_set_activity(Handle, activity)); }
        public void SetRain(float intensity) { lock (Gate) Native.Check(Native.mimus_scene_set_rain(Handle, intensity)); }
        public void SetWind(float intensity) { lock (Gate) Native.Check(Native.mimus_scene_set_wind(Handle, intensity)); }
        public void Trigger(int bird) { lock (Gate) Native.Check(Native.mimus_scene_trigger(Handle, (uint)bird)); }

        protected override int Render(float[] data, UIntPtr frames, uint channels) =>
            Native.mimus_scene_render(Handle, data, frames, channels);
        protected override int NextEvent(out SongEvent next) => Native.mimus_scene_next_event(Handle, out next);
        protected override void Free() => Native.mimus_scene_free(Handle);
    }

    static class Native
    {
        const string Library = "mimus_c";
        const CallingConvention C = CallingConvention.Cdecl;

        [StructLayout(LayoutKind.Sequential)]
        internal struct File
        {
            internal IntPtr Name, Bytes;
            internal UIntPtr Length;
        }

        internal static void Check(int status)
        {
            if (status == 0) return;
            var message = mimus_last_error();
            var bytes = new List<byte>();
            while (Marshal.ReadByte(message, bytes.Count) != 0) bytes.Add(Marshal.ReadByte(message, bytes.Count));
            throw new MimusException(Encoding.UTF8.GetString(bytes.ToArray()));
        }

        [DllImport(Library, CallingConvention = C)]
        internal static extern IntPtr mimus_last_error();
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_preset_load(byte[] bytes, UIntPtr length, out IntPtr preset);
        [DllImport(Library, CallingConvention = C)]
        internal static extern void mimus_preset_free(IntPtr preset);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_voice_new(IntPtr preset, uint sampleRate, ulong seed, out IntPtr voice);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_voice_set(IntPtr voice, Control control, float value);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_voice_trigger(IntPtr voice);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_voice_render(IntPtr voice, [Out] float[] data, UIntPtr frames, uint channels);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_voice_next_event(IntPtr voice, out SongEvent next);
        [DllImport(Library, CallingConvention = C)]
        internal static extern void mimus_voice_free(IntPtr voice);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_scene_load(byte[] bytes, UIntPtr length, File[] files, UIntPtr count, uint sampleRate, out IntPtr scene);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_scene_render(IntPtr scene, [Out] float[] data, UIntPtr frames, uint channels);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_scene_set_listener(IntPtr scene, float x, float y, float z, float yawDeg, float pitchDeg, float rollDeg);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_scene_set_bird_position(IntPtr scene, uint bird, float x, float y, float z);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_scene_set_activity(IntPtr scene, float activity);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_scene_set_rain(IntPtr scene, float intensity);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_scene_set_wind(IntPtr scene, float intensity);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_scene_trigger(IntPtr scene, uint bird);
        [DllImport(Library, CallingConvention = C)]
        internal static extern int mimus_scene_next_event(IntPtr scene, out SongEvent next);
        [DllImport(Library, CallingConvention = C)]
        internal static extern void mimus_scene_free(IntPtr scene);
    }
}
