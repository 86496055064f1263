//! TOML values that know their line and key, and say what is wrong with them.

use std::fmt::Display;
use std::ops::RangeInclusive;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::scene::SceneError;
use crate::scene::track::Track;

pub(super) type Result<T> = std::result::Result<T, SceneError>;

/// The keys of the whole scene.
pub(super) const SCENE_KEYS: &str = "version seconds seed sample_rate layout space sofa panning attenuation air \
    doppler gain_db normalize peak_db bits loop activity most_at_once commercial listener birds rain wind \
    sound";
/// A key is suggested if this share of its letters is right.
const MIN_LIKENESS: f64 = 0.55;
/// The latest time in a curve, and the least time between two of its points.
const MAX_TIME_S: f64 = crate::preset::MAX_SECONDS;
const MIN_STEP_S: f64 = 1e-4;

#[derive(Clone)]
pub(super) struct Value<'a> {
    text: &'a str,
    /// Such as `birds.chirp.freq_hz`.
    key: String,
    value: &'a Spanned<DeValue<'a>>,
}

pub(super) struct Table<'a> {
    whole: Value<'a>,
    entries: &'a DeTable<'a>,
}

/// The line of a byte, counted from 1.
pub(super) fn line_of(text: &str, byte: usize) -> usize {
    1 + text.bytes().take(byte).filter(|&byte| byte == b'\n').count()
}

/// What to write instead of `wrong`: the nearest of the `names`, or else any of them.
fn advice<'a>(wrong: &str, names: impl Iterator<Item = &'a str> + Clone) -> String {
    let wrong = wrong.to_lowercase();
    let likeness = |name: &str| match name.split('_').next() == Some(&wrong) {
        true => 1.0,
        false => strsim::normalized_damerau_levenshtein(name, &wrong),
    };
    let nearest = names.clone().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest.filter(|name| likeness(name) >= MIN_LIKENESS) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("choose from {}", names.collect::<Vec<_>>().join(", ")),
    }
}

impl<'a> Value<'a> {
    pub(super) fn root(text: &'a str, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { text, key: String::new(), value }
    }

    pub(super) fn error(&self, problem: impl Display) -> SceneError {
        SceneError {
            line: Some(line_of(self.text, self.value.span().start)),
            key: Some(self.key.clone()).filter(|key| !key.is_empty()),
            problem: problem.to_string(),
        }
    }

    pub(super) fn expected(&self, what: impl Display) -> SceneError {
        let written = self.text.get(self.value.span()).filter(|text| text.len() <= 40);
        let found = written.filter(|text| !text.contains('\n') && !text.is_empty());
        let found =
            found.map_or(format!("this {}", self.value.get_ref().type_str()), str::to_owned);
        self.error(format_args!("expected {what}, but found {found}"))
    }

    pub(super) fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    pub(super) fn is_list(&self) -> bool {
        self.value.get_ref().is_array()
    }

    pub(super) fn is_text(&self) -> bool {
        self.value.get_ref().is_str()
    }

    pub(super) fn flag(&self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub(super) fn text(&self) -> Result<&'a str> {
        let text = self.value.get_ref().as_str().map(str::trim).filter(|text| !text.is_empty());
        text.ok_or_else(|| self.expected("a name in quotes"))
    }

    fn as_integer(&self) -> Option<i128> {
        let integer = self.value.get_ref().as_integer()?;
        i128::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    fn as_number(&self) -> Option<f64> {
        let float = || self.value.get_ref().as_float()?.as_str().parse().ok();
        self.as_integer().map(|integer| integer as f64).or_else(float)
    }

    pub(super) fn number(&self, range: RangeInclusive<f64>) -> Result<f64> {
        let wanted = || format!("a number from {} to {}", range.start(), range.end());
        self.as_number().filter(|x| range.contains(x)).ok_or_else(|| self.expected(wanted()))
    }

    pub(super) fn single(&self, range: RangeInclusive<f32>) -> Result<f32> {
        let wanted = || format!("a number from {} to {}", range.start(), range.end());
        let number = self.as_number().map(|x| x as f32);
        number.filter(|x| range.contains(x)).ok_or_else(|| self.expected(wanted()))
    }

    pub(super) fn whole<T>(&self, range: RangeInclusive<T>) -> Result<T>
    where
        T: TryFrom<i128> + PartialOrd + Display,
    {
        // Programs that write scenes may well write 48000.0.
        let float = || self.as_number().filter(|x| x.fract() == 0.0).map(|x| x as i128);
        let whole = self.as_integer().or_else(float).and_then(|whole| T::try_from(whole).ok());
        let wanted = || format!("a whole number from {} to {}", range.start(), range.end());
        whole.filter(|whole| range.contains(whole)).ok_or_else(|| self.expected(wanted()))
    }

    /// One of the things that have a name. Letter case does not matter.
    pub(super) fn choice<T: Clone>(&self, named: &[(&str, T)]) -> Result<T> {
        let names = || named.iter().map(|(name, _)| *name);
        let Some(text) = self.value.get_ref().as_str() else {
            let quoted: Vec<_> = names().map(|name| format!("{name:?}")).collect();
            return Err(self.expected(format_args!("one of {}", quoted.join(", "))));
        };
        let found = named.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
        let unknown =
            || self.error(format_args!("{text:?} is not known; {}", advice(text, names())));
        found.map(|(_, thing)| thing.clone()).ok_or_else(unknown)
    }

    /// `shape` says what the list should look like.
    pub(super) fn list(&self, lengths: RangeInclusive<usize>, shape: &str) -> Result<Vec<Self>> {
        let items = self.value.get_ref().as_array().filter(|items| lengths.contains(&items.len()));
        let item = |value| Self { value, ..self.clone() };
        Ok(items.ok_or_else(|| self.expected(shape))?.iter().map(item).collect())
    }

    pub(super) fn numbers<const N: usize>(
        &self,
        range: RangeInclusive<f64>,
        shape: &str,
    ) -> Result<[f64; N]> {
        numbers(&self.list(N..=N, shape)?, range)
    }

    /// `[low, high]`, or one number for both.
    pub(super) fn span(&self, range: RangeInclusive<f64>) -> Result<[f64; 2]> {
        if !self.is_list() {
            return Ok([self.number(range)?; 2]);
        }
        let [low, high] = self.numbers(range, "a number, or [low, high]")?;
        if low <= high { Ok([low, high]) } else { Err(self.expected("the lower number first")) }
    }

    /// A list of points, each a time and then `N` values. `shape` is that of one point.
    pub(super) fn points<const N: usize>(
        &self,
        range: RangeInclusive<f64>,
        shape: &str,
    ) -> Result<Vec<(f64, [f64; N])>> {
        let mut points: Vec<(f64, [f64; N])> = Vec::new();
        for point in self.list(1..=usize::MAX, &format!("a list of {shape}"))? {
            let items = point.list(N + 1..=N + 1, shape)?;
            let time_s = items[0].number(0.0..=MAX_TIME_S)?;
            if points.last().is_some_and(|last| time_s < last.0 + MIN_STEP_S) {
                return Err(point.expected("a later time than that of the point before"));
            }
            points.push((time_s, numbers(&items[1..], range.clone())?));
        }
        Ok(points)
    }

    /// One number for all time, or a list of `[time_s, value]`.
    pub(super) fn curve(&self, range: RangeInclusive<f64>) -> Result<Track<1>> {
        if self.is_list() {
            return Ok(Track::through(&self.points(range, "[time_s, value]")?));
        }
        Ok(Track::steady([self.number(range)?]))
    }

    /// A table, whatever its keys.
    pub(super) fn any_table(&self) -> Result<Table<'a>> {
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        Ok(Table { whole: self.clone(), entries })
    }

    /// A table that has no keys but these, which spaces part.
    pub(super) fn table(&self, keys: &str) -> Result<Table<'a>> {
        let table = self.any_table()?;
        let is_known = |key: &str| keys.split_whitespace().any(|known| known == key);
        let unknown = table.entries.iter().filter(|(key, _)| !is_known(key.get_ref()));
        let Some((key, value)) = unknown.min_by_key(|(key, _)| key.span().start) else {
            return Ok(table);
        };
        let is_top = |keys: &str| keys.split_whitespace().any(|top| top == key.get_ref());
        let advice = match is_top(SCENE_KEYS) {
            true => "a key of the whole scene goes above the first [table]".into(),
            false => advice(key.get_ref(), keys.split_whitespace()),
        };
        let error =
            table.child(key.get_ref(), value).error(format_args!("no such key here; {advice}"));
        Err(SceneError { line: Some(line_of(self.text, key.span().start)), ..error })
    }

    /// What [`Self::tables`] has accepted before.
    pub(super) fn each_table(&self) -> Vec<Table<'a>> {
        let items = self.list(0..=usize::MAX, "").unwrap_or_else(|_| vec![self.clone()]);
        items.iter().filter_map(|item| item.any_table().ok()).collect()
    }

    /// The tables of a `[[key]]`; a single `[key]` will do for one.
    pub(super) fn tables(&self, keys: &str, most: usize) -> Result<Vec<Table<'a>>> {
        if self.is_table() {
            return Ok(vec![self.table(keys)?]);
        }
        let shape = format!("up to {most} [[{}]] tables", self.key);
        self.list(0..=most, &shape)?.iter().map(|item| item.table(keys)).collect()
    }
}

fn numbers<const N: usize>(items: &[Value], range: RangeInclusive<f64>) -> Result<[f64; N]> {
    let mut numbers = [0.0; N];
    for (number, item) in numbers.iter_mut().zip(items) {
        *number = item.number(range.clone())?;
    }
    Ok(numbers)
}

impl<'a> Table<'a> {
    fn child(&self, key: &str, value: &'a Spanned<DeValue<'a>>) -> Value<'a> {
        let key = format!("{}.{key}", self.whole.key).trim_start_matches('.').to_owned();
        Value { text: self.whole.text, key, value }
    }

    pub(super) fn error(&self, problem: impl Display) -> SceneError {
        self.whole.error(problem)
    }

    pub(super) fn get(&self, key: &str) -> Option<Value<'a>> {
        self.entries.get(key).map(|value| self.child(key, value))
    }

    /// The value of `key`, if it is there.
    pub(super) fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(Value<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Replaces a default with the value of `key`, if it is there.
    pub(super) fn set<T>(
        &self,
        key: &str,
        slot: &mut T,
        read: impl FnOnce(Value<'a>) -> Result<T>,
    ) -> Result<()> {
        self.read(key, |value| read(value).map(|value| *slot = value)).map(drop)
    }

    /// Refuses these keys, which spaces part, since they would have no effect.
    pub(super) fn forbid(&self, keys: &str, why: &str) -> Result<()> {
        let found = keys.split_whitespace().find_map(|key| self.get(key));
        found.map_or(Ok(()), |value| Err(value.error(format_args!("{why}; remove it"))))
    }
}
