use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use super::*;

fn names(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn every_usual_encoding_gives_the_same_text() {
    let (clean, windows) =
        ("file,recordist\na.wav,Benoît – Ø\n", "file,recordist\r\na.wav,Benoît – Ø\r\n");
    let marked = format!("\u{feff}{windows}");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let forms: [Vec<u8>; 7] = [
        clean.replace('\n', "\r").into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(windows, u16::to_le_bytes),
        utf16(windows, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(windows).0.into(),
    ];
    for bytes in forms {
        assert_eq!(decode_text(&bytes), clean);
    }
}

#[test]
fn utf8_read_as_latin1_is_repaired_and_true_latin1_is_not() {
    assert_eq!(repair_text("© Stein Ã\u{98}. SzczypiÅ„ski"), "© Stein Ø. Szczypiński");
    for text in ["Cetti’s Čížek", "Синица", "小林"] {
        let misread = encoding_rs::WINDOWS_1252.decode(text.as_bytes()).0;
        assert_eq!(repair_text(&misread), text);
    }
    let czech = "ČÍŽEK, Úžasný, blížší";
    for right in ["Benoît Åke", "Ødegård, São Tomé", "小林 Ñandú", "Ã", "„groß“", czech]
    {
        assert_eq!(repair_text(right), right);
    }
}

#[test]
fn binary_foreign_and_huge_files_are_not_taken_for_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x");
    fs::write(&path, b"PK\x03\x04 a spreadsheet").unwrap();
    assert!(read_text(&path).unwrap_err().to_string().contains("not a text file"));
    fs::write(&path, encoding_rs::WINDOWS_1251.encode("a.wav,Синица").0).unwrap();
    assert!(read_text(&path).unwrap_err().to_string().contains("save it as UTF-8"));
    File::create(&path).unwrap().set_len(257 << 20).unwrap();
    assert!(read_text(&path).unwrap_err().to_string().contains("at most 256 MB"));
}

#[test]
fn an_unfinished_file_leaves_the_old_one_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/a.txt");
    write_atomic(&path, "old").unwrap();
    let mut file = AtomicFile::create(&path).unwrap();
    file.write_all(b"half").and_then(|()| file.flush()).unwrap();
    assert!(write_atomic(&path, "other").unwrap_err().to_string().contains("another run"));
    drop(file);
    assert_eq!(read_text(&path).unwrap(), "old");
    assert_eq!(names(path.parent().unwrap()), ["a.txt"]);
}

#[test]
fn a_rerun_clears_what_a_killed_run_left() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.txt");
    let file = AtomicFile::create(&path).unwrap();
    let part = folder.path().join(&names(folder.path())[0]);
    drop(file);
    fs::write(part, "a long unfinished text").unwrap();
    write_atomic(&path, "new").unwrap();
    assert_eq!(read_text(&path).unwrap(), "new");
    assert_eq!(names(folder.path()), ["a.txt"]);
}

#[test]
fn an_input_is_not_replaced_by_any_path() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("in/a.txt");
    write_atomic(&path, "precious").unwrap();
    super::start_protecting();
    protect(&path);
    for other in ["in/../in/a.txt", "not-yet/../in/a.txt"] {
        let error = write_atomic(folder.path().join(other), "output").unwrap_err();
        assert!(error.to_string().contains("this is an input"));
    }
    assert_eq!(read_text(&path).unwrap(), "precious");
}

#[test]
fn cells_come_back_from_csv_and_never_run_as_formulas() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.csv");
    let cells = ["=1+1", "-3.5", "@home", "a, \"b\"\nc"];
    let mut writer = CsvWriter::create(&path, ["a", "b", "c", "d"]).unwrap();
    writer.row(cells).unwrap();
    writer.finish().unwrap();
    let text = read_text(&path).unwrap();
    assert_eq!(text, "a,b,c,d\n'=1+1,-3.5,'@home,\"a, \"\"b\"\"\nc\"\n");
    assert_eq!(Table::parse(&text, &["A"]).unwrap().unwrap().rows[0].cells, cells);
}

/// Presets store fingerprints, so they must never change. This is FNV-1a's published value.
#[test]
fn the_fingerprint_is_fnv_1a() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    fs::write(&path, "foobar").unwrap();
    assert_eq!(fingerprint(path).unwrap(), "85944171f73967e8");
}

#[test]
fn central_european_text_is_read_rightly_and_any_guess_is_told() {
    use encoding_rs::{ISO_8859_2, WINDOWS_1250, WINDOWS_1252};
    for (text, page) in [
        ("0\t1\tstřízlík obecný\n1\t2\tčervenka\n", WINDOWS_1250),
        ("file,recordist\na.wav,Michał Świątek\n", WINDOWS_1250),
        ("0\t1\tśpiewak, świstunka leśna, gołąb\n", ISO_8859_2),
        ("0\t1\tMésange charbonnière\n", WINDOWS_1252),
        ("0\t1\trødstrupe\n", WINDOWS_1252),
    ] {
        let bytes = page.encode(text).0;
        assert_eq!(decode_text(&bytes), text);
        assert!(code_page_doubt(&bytes).unwrap().contains(page.name()));
        assert_eq!(code_page_doubt(text.as_bytes()), None);
    }
    assert_eq!(code_page_doubt(&WINDOWS_1252.encode("© Jörg Müller").0), None);
}
