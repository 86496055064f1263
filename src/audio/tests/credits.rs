use id3::TagLike;

use crate::audio::bytes::chunk;
use crate::audio::*;

/// The credit, as one line, of a WAV file with this `name`, `chunks` after its sound, and manifest.
fn credited(name: &str, chunks: &[u8], manifest: &str) -> Result<String, FileError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, [&wav_bytes(&[0.1; 8], 8000, 1, WavFormat::Pcm16), chunks].concat())
        .unwrap();
    if !manifest.is_empty() {
        std::fs::write(folder.path().join("manifest.csv"), manifest).unwrap();
    }
    let (species, source) = credit(&path)?;
    assert_eq!(source.file.as_deref(), Some(name));
    let id = source.xc_id.map(|id| id.to_string());
    let fields = [
        species.scientific_name,
        species.common_name,
        id,
        source.recordist,
        source.licence,
        source.sound_type,
    ];
    Ok(fields.map(Option::unwrap_or_default).join("|"))
}

#[test]
fn file_names_tell_the_species_and_number_but_plain_words_do_not() {
    for (name, expected) in [
        ("Parus_major_XC122555.flac", "Parus major||122555|||"),
        ("XC7 - Great Tit - Parus major major.MP3", "Parus major|Great Tit|7|||"),
        ("xc254462-JMJ-20150623.mp3", "||254462|||"),
        ("Turdus-merula song.wav", "Turdus merula|||||"),
        ("Great_tit_XC7.wav", "||7|||"),
        ("Dawn_chorus.wav", "|||||"),
        ("BOXCAR12.wav", "|||||"),
    ] {
        assert_eq!(credited(name, &[], "").unwrap(), expected);
    }
}

#[test]
fn tags_tell_the_credit_even_when_their_utf8_poses_as_latin1() {
    let mut tag = id3::Tag::new();
    tag.set_title("Great Tit (Parus major major)");
    tag.set_artist("Test Ã\u{98}");
    let text = "XC7 Â© Test // Wood // 1m // 07:00h, 2012-06-18 // song // wind".into();
    tag.add_frame(id3::frame::Comment { lang: "eng".into(), description: String::new(), text });
    tag.add_frame(id3::Frame::link("WCOP", "https://creativecommons.org/licenses/by-nc-sa/3.0/"));
    let mut bytes = Vec::new();
    tag.write_to(&mut bytes, id3::Version::Id3v23).unwrap();
    let expected = "Parus major|Great Tit|7|Test Ø|CC BY-NC-SA 3.0|song";
    assert_eq!(credited("a.wav", &chunk(b"id3 ", &bytes), "").unwrap(), expected);

    let info =
        [b"INFO".to_vec(), chunk(b"IART", b"T\xe9st\0"), chunk(b"ICOP", b"CC-BY 4.0\0")].concat();
    let guano = chunk(b"guan", b"GUANO|Version:1.0\nSpecies Manual ID: Strix aluco\n");
    let chunks = [chunk(b"LIST", &info), guano].concat();
    assert_eq!(credited("a.wav", &chunks, "").unwrap(), "Strix aluco|||Tést|CC BY 4.0|");
}

#[test]
fn a_manifest_comes_first_however_it_was_saved() {
    for manifest in [
        "file,scientific_name,recordist\nParus_major_XC7.wav,Parus minor,\"Test, A\"\n",
        "My clips\n;;\nFILE;Scientific Name;Recordist;\n;;\n clips/parus_major_xc7.mp3 ;Parus minor;Test, A;\n",
        "XC ID\tlatin name\tauthor\tlicense\nXC7\tParus minor\tTest, A\tNA\n",
        "file;scientific_name;recordist\nParus_major_XC7.wav;Parus\u{a0}minor;Test,Â\u{a0}A\n",
        "file, scientific_name, recordist\nParus_major_XC7.wav, Parus minor, \"Test, A\"\n",
    ] {
        assert_eq!(
            credited("Parus_major_XC7.wav", &[], manifest).unwrap(),
            "Parus minor||7|Test, A||"
        );
    }
    for (manifest, expected) in [
        ("name,who\na.wav,Test\n", "needs a header with a `file`"),
        ("file,xc_id\n\na.wav,1.2e5\n", "line 3: `1.2e5` is not a xeno-canto number"),
        ("file,recordist\na.wav,Test, A\n", "line 2: it has more cells"),
        ("file,recordist\nb.wav,\"Test\na.wav,Other\n", "line 2: a quotation mark is never closed"),
    ] {
        let message = credited("a.wav", &[], manifest).unwrap_err().to_string();
        assert!(message.contains("manifest.csv: ") && message.contains(expected), "{message}");
    }
}

#[test]
fn numbers_and_licences_are_known_in_their_usual_spellings() {
    for text in [
        "254462",
        "xc 254462",
        "254,462",
        "254\u{a0}462",
        "254462.0",
        "https://xeno-canto.org/254462/download",
    ] {
        assert_eq!(manifest::parse_xc_id(text), Some(254_462), "{text}");
    }
    assert_eq!(["1,2", "0", "-3", "", "2.5"].map(manifest::parse_xc_id), [None; 5]);
    for (text, expected) in [
        ("//creativecommons.org/licenses/by-nc-nd/2.5/", Some("CC BY-NC-ND 2.5")),
        ("Creative Commons Attribution-NonCommercial-ShareAlike 4.0", Some("CC BY-NC-SA 4.0")),
        ("Creative Commons Attribution, Non-Commercial use", Some("CC BY-NC")),
        ("https://creativecommons.org/publicdomain/zero/1.0/", Some("CC0 1.0")),
        ("Recorded by the commons", None),
        ("Recorded on the commons by the river", None),
        ("2013 All rights reserved", None),
    ] {
        assert_eq!(licence::find(text).as_deref(), expected);
    }
}

#[test]
fn a_written_credit_comes_back_after_sound_of_any_length() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.wav");
    let source = crate::preset::Source::new(
        Some("a.wav".into()),
        Some(7),
        Some("Test Ø".into()),
        Some("CC BY-NC-SA 3.0".into()),
        None,
    );
    for frames in [3, 4] {
        let mut writer =
            WavWriter::create(&path, 8000, 1, WavFormat::Pcm24).unwrap().credited(&source);
        writer.write(&vec![0.0; frames]).and_then(|()| writer.finish()).unwrap();
        assert_eq!(credit(&path).unwrap().1, source);
        assert_eq!(hound::WavReader::open(&path).unwrap().len() as usize, frames);
        let bytes = std::fs::read(&path).unwrap();
        assert_eq!(bytes[4..8], (bytes.len() as u32 - 8).to_le_bytes());
    }
}

#[test]
fn a_credit_ends_with_the_manifests_address_or_that_of_its_number() {
    let folder = tempfile::tempdir().unwrap();
    let manifest = "file,recordist,licence,url\na.wav,Test,CC0,https://example.org/a\n";
    std::fs::write(folder.path().join("manifest.csv"), manifest).unwrap();
    for (name, ending) in
        [("a.wav", "CC0 1.0, https://example.org/a"), ("XC7.wav", ", https://xeno-canto.org/7")]
    {
        let path = folder.path().join(name);
        std::fs::write(&path, wav_bytes(&[0.1; 8], 8000, 1, WavFormat::Pcm16)).unwrap();
        let line = credit(&path).unwrap().1.credit();
        assert!(line.ends_with(ending), "{line}");
    }
}
