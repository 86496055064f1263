// Evaluate this whole file, or load it with `~bird = "path/to/this.scd".load`. Then:
//
//   ~bird.sing;               // boots the server if need be, and sings for ever
//   ~bird[\semitones] = -2;   // also \speed, \activity, \amp, \pan and \out, while it sings
//   ~bird.hush;
//
// ~bird.songs is the endless pattern, and ~bird.timeline the recording's own. To use them yourself:
//
//   ~bird.upload(s, { Pbindf(~bird.songs, \pan, Pwhite(-1.0, 1.0)).play });
//   ~bird.bounce(~bird.songs, "~/bird.wav".standardizePath, 30);   // to a file, with no server

~bird = { |data|
	// Curves and tables lie in one buffer, the curves at this many values a second.
	var curveRate = 3000;
	// A note takes the smallest SynthDef that has its number of partials or bands.
	var sizes = #[1, 4, 8, 16, 32, 48, 64];
	var values = Signal[];
	var store = { |array| var at = values.size; values = values.addAll(array.as(Signal)); at };
	var defName = { |kind, size| ("mimus" ++ kind ++ size).asSymbol };

	// Defines a note's synth. `sound` gets a function that follows a curve by its name.
	var define = { |name, sound|
		SynthDef(name, {
			var seconds = \seconds.ir(1), slow = \slow.ir(1), buffer = \buffer.ir(0);
			var time = Line.ar(0, seconds, seconds * slow);
			var follow = { |key|
				var frame = (key ++ "At").asSymbol.ir(0) + (time / seconds * \lastFrame.ir(1));
				var wobble = (key ++ "Wobble").asSymbol.ir(#[0, 0, 0]);
				var factor = 1 + (wobble[1] * sin(2pi * (wobble[0] * time + wobble[2]).frac));
				(plain: BufRd.ar(1, buffer, frame, 0, 2), factor: factor, depth: wobble[1])
			};
			var level = follow.("level");
			var mono = sound.(follow, buffer, \tableAt.ir(0), \count.ir(1), \ratio.ir(1));
			// OffsetOut holds back up to a block, which must be out before the synth ends.
			Line.kr(0, 1, seconds * slow + (3 * ControlDur.ir), doneAction: Done.freeSelf);
			mono = mono * level[\plain] * level[\factor] * \amp.kr(1);
			OffsetOut.ar(\out.ir(0), Pan2.ar(mono, \pan.kr(0)));
		})
	};

	var tone = { |size, follow, buffer, tableAt, count, ratio|
		var pitch = follow.("pitch"), plain = A2K.kr(pitch[\plain]);
		var hz = pitch[\plain] * pitch[\factor] * ratio;
		var stride = \stride.ir(1) + (\stridePerKhz.ir(0) / 1000 * plain);
		var highest = plain * ratio * (1 + pitch[\depth]) / SampleRate.ir;
		(1..size).inject(0, { |sum, number|
			var place = (\origin.ir(0) + (number * stride)).clip(0, \tableLast.ir(0));
			// Partials fade out before they could fold back.
			var fade = ((0.49 - (number * highest)) / 0.04).clip(0, 1) * (count >= number);
			// Each partial waits for the sum before it, or 64 would use up the server's wire buffers.
			var inTurn = if(number > 1) { hz <! sum } { hz };
			sum + SinOsc.ar(inTurn * number, 0, fade * BufRd.kr(1, buffer, tableAt + place, 0, 2))
		})
	};

	// Each band is its own white noise through two equal band-pass filters, scaled to an RMS of 1.
	var noise = { |size, follow, buffer, tableAt, count, ratio|
		var width = \widthHz.ir(100) * ratio / SampleRate.ir;
		var alpha = (4 * width).clip(1e-4, 0.45pi).tan;
		var b0 = alpha / (1 + alpha), b2 = (alpha - 1) / (1 + alpha);
		var unit = (6 * (1 + alpha).squared / (alpha * (1 + (2 * alpha)))).sqrt;
		(0..size - 1).inject(0, { |sum, band|
			var centre = \firstHz.ir(1000) * ratio / SampleRate.ir + (band * width);
			var b1 = 2 * cos(2pi * centre) / (1 + alpha);
			var gain = unit * BufRd.kr(1, buffer, tableAt + band, 0, 1) * (centre < 0.48) * (count > band);
			var filter = { |input| SOS.ar(input, b0, 0, b0.neg, b1, b2) };
			sum + (gain * filter.(filter.(WhiteNoise.ar)))
		})
	};

	// Each note as an event. The tables go in first, where the buffer's indices are most exact.
	var notes = data[\notes].collect { |pairs|
		var note = pairs.asEvent;
		note.putAll((tableAt: store.(note[\table]), tableLast: note[\table].size - 1))
	}.do { |note|
		var kind = if(note[\pitch].notNil, "Tone", "Noise");
		note[\instrument] = defName.(kind, sizes.detect(_ >= note[\count]));
		note[\lastFrame] = (note[\seconds] * curveRate).ceil.asInteger.max(2);
		#[\level, \pitch].select { |key| note[key].notNil }.do { |key|
			var columns = note.removeAt(key).clump(2).flop;
			var curve = Env(columns[1], columns[0].differentiate.drop(1));
			note[(key ++ "At").asSymbol] = store.(curve.discretize(note[\lastFrame] + 1));
			// The inner array keeps a pattern from making three notes of the three numbers.
			key = (key ++ "Wobble").asSymbol;
			note[key] = [note[key]];
		}
	};

	var defs = [["Tone", tone], ["Noise", noise]].collect { |pair|
		sizes.select { |size| notes.any { |note| note[\instrument] == defName.(pair[0], size) } }
		.collect { |size| define.(defName.(pair[0], size), { |...args| pair[1].(size, *args) }) }
	}.flatten;

	// Yields the events of a passage, [seconds, pause, [[start, note, pitch, stretch, gain], ...]].
	var perform = { |bird, passage, cents, input|
		var rest = { |seconds| input = Event.silent(seconds.max(0), input).yield };
		var ratio = (bird[\semitones] + (cents / 100)).midiratio, slow = bird[\speed].reciprocal;
		var now = 0;
		passage[2].do { |event|
			rest.((event[0] - now) * slow);
			now = event[0];
			input = input.copy.putAll(notes[event[1]], (
				delta: 0, sendGate: false, buffer: bird[\buffer], out: bird[\out], pan: bird[\pan],
				ratio: event[2] * ratio, slow: event[3] * slow, amp: event[4] * bird[\amp]
			)).yield;
		};
		rest.((passage[0] - now) * slow + (passage[1] / bird[\activity]));
		input
	};

	(
		title: data[\title], notice: data[\notice], synthDefs: defs,
		semitones: 0, speed: 1, activity: 1, amp: 1, pan: 0, out: 0, buffer: 0,

		timeline: { |bird| Prout { |input| perform.(bird, data[\timeline], 0, input) } },

		// Mostly in the order in which they were composed, which keeps the order of a series.
		songs: { |bird|
			Prout { |input|
				var songs = data[\songs], index = songs.size.rand;
				loop {
					input = perform.(bird, songs.wrapAt(index), 10.0.rand2, input);
					index = index + 1 + if(0.3.coin) { (songs.size - 1).rand } { 0 };
				}
			}
		},

		upload: { |bird, server, action|
			server = server ? Server.default;
			server.waitForBoot {
				defs.do(_.add);
				server.sync;
				bird[\loaded] !? (_.free);
				bird[\loaded] = Buffer.loadCollection(server, values, 1, { |buffer|
					bird[\buffer] = buffer.bufnum;
					action.value(bird);
				});
			};
			bird
		},

		sing: { |bird, server|
			bird.hush.upload(server, {
				var event = (server: server ? Server.default);
				bird.hush[\player] = bird.songs.play(SystemClock, event);
			})
		},

		hush: { |bird| bird.removeAt(\player).stop; bird },

		bounce: { |bird, pattern, path, seconds, action|
			var score, buffer = bird[\buffer], chunk = 1000;
			var options = ServerOptions.new.numOutputBusChannels_(2).verbosity_(-1);
			var commands = PathName.tmp +/+ "mimus" ++ UniqueID.next ++ Date.seed ++ ".osc";
			var setup = defs.collect { |def| [\d_recv, def.add.asBytes] } ++ [[\b_alloc, buffer, values.size]]
			++ values.as(Array).clump(chunk).collect { |part, index|
				[\b_setn, buffer, index * chunk, part.size] ++ part
			};
			score = pattern.asScore(seconds);
			score.score = setup.collect { |message| [0, message] } ++ score.score;
			Score.recordNRT(
				score.score, commands, path, nil, 48000, "WAV", "float", options, "", seconds,
				{ |...result| File.delete(commands); action.valueArray(result) }
			);
			bird
		}
	)
}
