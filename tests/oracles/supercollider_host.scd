// Bounces each bird in export/ to replayed/, and the whistler's songs to sung/.
//
//     sclang supercollider_host.scd SECONDS

{
	var done = Semaphore(0), seconds = thisProcess.argv[0].asFloat;
	var bounce = { |path, pattern, folder|
		var bird = path.load;
		("title: " ++ bird[\title]).postln;
		bird[\pan] = -1;
		bird.bounce(bird.perform(pattern), folder +/+ path.basename.splitext[0] ++ ".wav", seconds, { done.signal });
		done.wait;
	};
	try {
		"export/*.scd".pathMatch.do(bounce.(_, \timeline, "replayed"));
		bounce.("export/whistler.scd", \songs, "sung");
		0.exit;
	} { |error|
		error.reportError;
		1.exit;
	}
}.fork(AppClock)
