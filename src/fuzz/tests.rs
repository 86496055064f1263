use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::*;

const MUTANTS: usize = 400;

/// One change: a byte, a cut, a repeat, or an awkward word in the place of a number.
fn mutate(bytes: &mut Vec<u8>, rng: &mut impl Rng) {
    let words: Vec<&str> =
        include_str!("seeds/words.dict").lines().map(|line| line.trim_matches('"')).collect();
    let start = rng.random_range(0..=bytes.len());
    let end = bytes.len().min(start + rng.random_range(1..30));
    let (place, new) = match rng.random_range(0..6) {
        0 => (start..end.min(start + 1), vec![rng.random()]),
        1 => (start..end, Vec::new()),
        2 => (start..start, bytes[start..end].to_vec()),
        _ => {
            let is_numeric = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
            let start = start + bytes[start..].iter().take_while(|byte| !is_numeric(byte)).count();
            let length = bytes[start..].iter().take_while(|byte| is_numeric(byte)).count();
            (start..start + length, words.choose(rng).unwrap().as_bytes().into())
        }
    };
    bytes.splice(place, new);
}

#[test]
fn every_parser_accepts_its_seeds_and_survives_their_mutants() {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for Parser { name, seeds, check } in PARSERS {
        let (seeds, mut accepted) = (seeds(), 0);
        assert!(seeds.iter().all(|seed| check(seed)), "{name} refuses a seed");
        for _ in 0..MUTANTS {
            let mut bytes = seeds.choose(&mut rng).unwrap().clone();
            (0..rng.random_range(1..4)).for_each(|_| mutate(&mut bytes, &mut rng));
            let result = std::panic::catch_unwind(|| check(&bytes));
            accepted +=
                usize::from(result.unwrap_or_else(|_| panic!("{name}: {}", bytes.escape_ascii())));
        }
        assert!((1..MUTANTS).contains(&accepted), "{name} accepts {accepted} of {MUTANTS}");
    }
}

#[test]
fn deep_nesting_is_refused_before_the_stack_runs_out() {
    let deep = "[".repeat(100_000);
    assert!(!preset(format!(r#"{{"version": 1, "syllables": {deep}"#).as_bytes()));
    assert!(!scene(format!("birds = {deep}").as_bytes()));
    assert!(!scene(format!("{}b = 1", "a.".repeat(100_000)).as_bytes()));
    assert!(!reply(deep.as_bytes()));
}

#[test]
fn text_that_would_swell_in_memory_is_refused_unread() {
    let rows = "1,2\n".repeat(1_000_000);
    let sources = "{},".repeat(5_000_000);
    let points = "[1, 1], ".repeat(2 << 20);
    for message in [
        labels::parse(&format!("{rows}3,4")).unwrap_err().to_string(),
        manifest::parse(&format!("file,xc_id\n{rows}")).unwrap_err(),
        parse_places(&format!("x,y\n{rows}")).unwrap_err(),
    ] {
        assert!(message.contains("at most 1,000,000 lines"), "{message}");
    }
    let preset = Preset::from_json(&format!(r#"{{"version": 1, "sources": [{sources} {{}}]}}"#));
    assert!(preset.unwrap_err().to_string().contains("make it 1 to 5000000"));
    let scene = Scene::from_toml(&format!("activity = [{points}]"));
    assert!(scene.unwrap_err().to_string().contains("at most 16 MB"));
}
