//! Everything that symphonia unpacks, kept on the timeline that other programs give it.

use std::io::{self, ErrorKind, SeekFrom};

use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecId, AudioDecoder};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;

use super::block::Block;
use super::bytes::read_at;
use super::edits::Edits;
use super::mp4::{self, SoundTrack};
use super::opus::Opus;
use super::tags::{Kind, Tags};
use super::unsupported;

/// After so many damaged packets in a row, about half a minute, no more sound is expected.
const MAX_DAMAGED_IN_A_ROW: usize = 1000;
/// The jumps in a file's times that are holes to fill. Less is rounding, and more is itself damage.
const GAP_FRAMES: std::ops::Range<i64> = 1024..1 << 20;

const UNKNOWN: &str = "this is not a sound file that Mimus can read, or its header is damaged or missing; \
    it reads WAV, FLAC, MP3, Ogg, Opus, M4A, AIFF, CAF, MP4, MOV and WebM";

pub(super) struct Compressed {
    format: Box<dyn FormatReader>,
    stream: Stream,
    /// The next packet, if it has been read ahead.
    held: Option<Packet>,
    next_frame: Option<i64>,
    last_length: usize,
    pub tags: Tags,
    /// How many packets were lost, and replaced by silence.
    pub damaged: usize,
    /// Whether the file ended before its stream did.
    pub broke_off: bool,
    /// Whether it has an edit list that cannot be followed.
    pub ignores_edits: bool,
}

/// A track and its decoder.
struct Stream {
    track: Track,
    id: AudioCodecId,
    codec: Codec,
    edits: Edits,
}

enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Box<Opus>),
}

impl Compressed {
    pub(super) fn open<F: MediaSource + 'static>(
        open: impl Fn() -> io::Result<F>,
    ) -> io::Result<Self> {
        let (mut file, mut tags) = (open()?, Tags::default());
        let head = read_at(&mut file, 0, unsupported::HEAD_BYTES)?;
        if let Some(name) = unsupported::container(&head) {
            return Err(unsupported::error(name));
        }
        let mp4_tracks = mp4::sound_tracks(&mut file);
        // Symphonia finds no track where it does not know the codec.
        let no_track = |problem: &str| {
            let in_mp4 = || mp4_tracks.first().map(|track| unsupported::mp4_codec(track.codec()));
            let codec = unsupported::codec_in(&head).or_else(in_mp4);
            codec.map_or_else(|| io::Error::other(problem), |codec| unsupported::error(&codec))
        };
        let id3_bytes = tags.add_leading_id3(&mut file)?;
        file.rewind()?;
        let (mut format, held) = match probe(Box::new(file)) {
            Ok(opened @ (_, Some(_))) => opened,
            // A stream is read only as far as it goes, so this opens a truncated file. It starts
            // after the tag, in case that was the trouble.
            _ => {
                let mut file = open()?;
                file.seek(SeekFrom::Start(id3_bytes))?;
                probe(Box::new(ReadOnlySource::new(file)))
                    .map_err(|error| disk_error(error).unwrap_or_else(|| no_track(UNKNOWN)))?
            }
        };
        let mut metadata = format.metadata();
        while let Some(revision) = metadata.pop() {
            tags.add_revision(&revision);
        }
        metadata.current().into_iter().for_each(|revision| tags.add_revision(revision));
        let mut stream = Stream::new(&*format, &mp4_tracks)
            .ok_or_else(|| no_track("it has no sound track"))??;
        let listed_s = mp4_tracks.into_iter().find(|track| track.id == stream.track.id);
        let listed_s = listed_s.map(|track| track.edits_s).unwrap_or_default();
        let lead_in_s =
            itunes_lead_in_s(&tags, &stream.track).filter(|_| stream.id == CODEC_ID_AAC);
        // An edit list that skips anything skips the lead-in too.
        let edits = match lead_in_s {
            Some(lead_in_s) if listed_s.iter().all(|kept_s| kept_s.start == 0.0) => {
                Some(Edits::after(lead_in_s))
            }
            _ if listed_s.is_empty() => Some(stream.edits),
            _ => Edits::new(listed_s),
        };
        let ignores_edits = edits.is_none();
        stream.edits = edits.unwrap_or(Edits::after(0.0));
        Ok(Self {
            format,
            stream,
            held,
            next_frame: None,
            last_length: 0,
            tags,
            damaged: 0,
            broke_off: false,
            ignores_edits,
        })
    }

    /// The length that the header gives, unless that is only a guess from the bit rate.
    pub(super) fn promised_frames(&self, sample_rate: u32) -> Option<u64> {
        let Stream { track, id, .. } = &self.stream;
        let is_guess =
            *id == CODEC_ID_MP3 && track.delay.is_none() || *id == CODEC_ID_AAC && !self.is_mp4();
        self.frames(sample_rate).filter(|_| !is_guess)
    }

    /// The length that the header gives, or a guess.
    pub(super) fn frames(&self, sample_rate: u32) -> Option<u64> {
        let Stream { track, edits, .. } = &self.stream;
        track.num_frames.map(|frames| edits.kept_frames(frames, sample_rate))
    }

    /// How many sound tracks there are, of which one is read.
    pub(super) fn sound_tracks(&self) -> usize {
        let is_sound = |track: &&Track| track.track_type() == Some(TrackType::Audio);
        self.format.tracks().iter().filter(is_sound).count()
    }

    fn is_mp4(&self) -> bool {
        self.format.format_info().short_name == "isomp4"
    }

    /// Fills the empty `block`, which keeps its rate and channels if it is silence. False at the end.
    pub(super) fn next(&mut self, block: &mut Block) -> io::Result<bool> {
        let has_more = self.next_unedited(block)?;
        self.stream.edits.apply(block);
        Ok(has_more)
    }

    fn next_unedited(&mut self, block: &mut Block) -> io::Result<bool> {
        let mut in_a_row = 0;
        while in_a_row < MAX_DAMAGED_IN_A_ROW {
            let packet = match self
                .held
                .take()
                .map_or_else(|| self.format.next_packet(), |held| Ok(Some(held)))
            {
                Ok(Some(packet)) if packet.track_id == self.stream.track.id => packet,
                Ok(Some(_)) => continue,
                Ok(None) => break,
                // Ogg files may be chained, one after another.
                Err(Error::ResetRequired) => match Stream::new(&*self.format, &[]) {
                    Some(Ok(stream)) => {
                        (self.stream, self.next_frame) = (stream, None);
                        in_a_row += 1;
                        continue;
                    }
                    _ => break,
                },
                Err(Error::DecodeError(_)) => {
                    in_a_row += 1;
                    continue;
                }
                Err(error) => {
                    self.broke_off = true;
                    return disk_error(error).map_or(Ok(false), Err);
                }
            };
            let gap = self.gap_before(&packet);
            let silence = if gap > 0 {
                self.held = Some(packet);
                gap * block.channels
            } else if self.stream.decode(packet, block) {
                self.last_length = block.samples.len();
                return Ok(true);
            } else {
                self.last_length
            };
            // What follows a lost packet must stay in its place.
            block.samples.clear();
            block.samples.resize(silence, 0.0);
            if silence > 0 {
                self.damaged += 1;
                return Ok(true);
            }
            in_a_row += 1;
        }
        Ok(false)
    }

    /// The frames lost before a packet. The FLAC and Ogg readers drop damaged ones without a word.
    fn gap_before(&mut self, packet: &Packet) -> usize {
        if !matches!(self.format.format_info().short_name, "flac" | "ogg") {
            return 0;
        }
        let start = packet.pts.get();
        let gap = self.next_frame.take().map_or(0, |expected| start.saturating_sub(expected));
        if GAP_FRAMES.contains(&gap) {
            return gap as usize;
        }
        self.next_frame = start.checked_add_unsigned(packet.block_dur().get());
        0
    }
}

impl Stream {
    /// None if there is no sound track.
    fn new(format: &dyn FormatReader, mp4_tracks: &[SoundTrack]) -> Option<io::Result<Self>> {
        let in_mp4 = |track: &Track| mp4_tracks.iter().find(|it| it.id == track.id);
        let alac =
            || format.tracks().iter().find(|it| in_mp4(it).is_some_and(|it| it.codec() == b"alac"));
        let track = format.default_track(TrackType::Audio).or_else(alac)?;
        let parameters = &mut track.codec_params.as_ref()?.audio()?.clone();
        in_mp4(track).into_iter().for_each(|track| track.correct(parameters));
        let found = if parameters.codec == CODEC_ID_OPUS {
            let opus = parameters.extra_data.as_deref().and_then(Opus::new);
            opus.map(|opus| (opus.lead_in_s, Box::new(opus)))
                .map(|(s, opus)| (Codec::Opus(opus), s))
        } else {
            let codecs = symphonia::default::get_codecs();
            let decoder = codecs.make_audio_decoder(parameters, &Default::default());
            decoder.ok().map(|decoder| (Codec::Symphonia(decoder), 0.0))
        };
        let stream = found.map(|(codec, lead_in_s)| Self {
            track: track.clone(),
            id: parameters.codec,
            codec,
            edits: Edits::after(lead_in_s),
        });
        Some(stream.ok_or_else(|| unsupported::error(&unsupported::codec(parameters))))
    }

    /// False if the packet is damaged.
    fn decode(&mut self, mut packet: Packet, block: &mut Block) -> bool {
        if self.id == CODEC_ID_MP3 && !self.is_padded(&packet) {
            packet.trim_end = Duration::ZERO;
        }
        match &mut self.codec {
            Codec::Opus(opus) => opus.decode(&packet.data, packet.trim_end.get() as usize, block),
            Codec::Symphonia(decoder) => decoder.decode(&packet).is_ok_and(|sound| {
                sound.copy_to_vec_interleaved(&mut block.samples);
                block.sample_rate = sound.spec().rate();
                block.channels = sound.spec().channels().count();
                true
            }),
        }
    }

    /// Whether an MP3 packet is within the length that the encoder wrote. Symphonia would also cut
    /// what lies past a mere guess at the length, and the second of two files that were joined.
    fn is_padded(&self, packet: &Packet) -> bool {
        let end = self.track.num_frames.zip(self.track.padding);
        end.is_some_and(|(frames, padding)| packet.pts.get() < frames as i64 + i64::from(padding))
    }
}

/// The reader that a file's content calls for, and its first packet if that can be read.
fn probe(file: Box<dyn MediaSource>) -> Result<(Box<dyn FormatReader>, Option<Packet>), Error> {
    let source = MediaSourceStream::new(file, Default::default());
    let formats = symphonia::default::get_probe();
    let mut format =
        formats.probe(&Default::default(), source, Default::default(), Default::default())?;
    let first = format.next_packet().ok().flatten();
    Ok((format, first))
}

/// The second hexadecimal word of the tag counts the frames.
fn itunes_lead_in_s(tags: &Tags, track: &Track) -> Option<f64> {
    let word = tags.all(Kind::Gapless).next()?.split_whitespace().nth(1)?;
    let rate = track.codec_params.as_ref()?.audio()?.sample_rate?;
    Some(f64::from(u32::from_str_radix(word, 16).ok()?) / f64::from(rate))
}

/// The error, if it is the disk's and not the file's.
fn disk_error(error: Error) -> Option<io::Error> {
    match error {
        Error::IoError(error)
            if error.raw_os_error().is_some() && error.kind() != ErrorKind::InvalidInput =>
        {
            Some(error)
        }
        _ => None,
    }
}
