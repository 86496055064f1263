//! Praat's TextGrids, in their long and their short text form.
//!
//! Both are the same numbers and quoted texts in the same order. The long one adds words between.

use super::cells;
use super::label::{LabelError, Selection};
use crate::files::{parse_number, repair_text};

pub(super) fn is_textgrid(text: &str) -> bool {
    let is_head =
        |line: &str| line.contains("\"ooTextFile") || line.contains("\"Praat chronological");
    text.trim_start().lines().next().is_some_and(is_head)
}

/// The intervals and points that have a text. The name of their tier is an alias.
pub(super) fn parse(text: &str) -> Result<Vec<Selection>, LabelError> {
    let (mut values, mut selections) = (Values { rest: text, line: 1 }, Vec::new());
    if !values.text()?.starts_with("ooTextFile")
        || values.text().ok().as_deref() != Some("TextGrid")
    {
        let problem = "expected a TextGrid; in Praat, select one and choose Save as text file";
        return Err(LabelError::new(values.line, problem));
    }
    values.times_s()?;
    let tiers = if text.contains("<exists>") { values.count()? } else { 0 };
    for _ in 0..tiers {
        let (has_intervals, tier) = (values.text()? == "IntervalTier", values.text()?);
        values.times_s()?;
        for _ in 0..values.count()? {
            let times_s = if has_intervals { values.times_s()? } else { [values.number()?; 2] };
            let label = cells::span(values.line, times_s, &values.text()?)?;
            if !label.text.is_empty() {
                selections.push(Selection { aliases: vec![tier.clone()], ..label.into() });
            }
        }
    }
    match values.next()? {
        None => Ok(selections),
        _ => Err(LabelError::new(
            values.line,
            "it goes on past the sizes that it gives; correct those",
        )),
    }
}

enum Value {
    Number(f64),
    Text(String),
}

/// The values of a text, one after another.
struct Values<'a> {
    rest: &'a str,
    line: u64,
}

impl<'a> Values<'a> {
    fn next(&mut self) -> Result<Option<Value>, LabelError> {
        let is_gap = |c: char| c.is_whitespace() || c == '=';
        loop {
            self.take_until(|c| !is_gap(c));
            match self.rest.chars().next() {
                None => return Ok(None),
                Some('"') => return self.quoted().map(Some),
                Some('!') => self.take_until(|c| c == '\n'),
                Some('[') => self.take_until(|c| c == ']'),
                _ => match parse_number(self.take_until(is_gap)) {
                    Some(number) => return Ok(Some(Value::Number(number))),
                    None => continue,
                },
            };
        }
    }

    /// Within a text, a quotation mark is written twice.
    fn quoted(&mut self) -> Result<Value, LabelError> {
        let (line, mut parts) = (self.line, Vec::new());
        while let Some(rest) = self.rest.strip_prefix('"') {
            self.rest = rest;
            parts.push(self.take_until(|c| c == '"'));
            let unclosed = || LabelError::new(line, "a quotation mark is never closed");
            self.rest = self.rest.strip_prefix('"').ok_or_else(unclosed)?;
        }
        Ok(Value::Text(repair_text(parts.join("\"").trim())))
    }

    fn take_until(&mut self, is_end: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        self.line += taken.matches('\n').count() as u64;
        taken
    }

    fn text(&mut self) -> Result<String, LabelError> {
        match self.next()? {
            Some(Value::Text(text)) => Ok(text),
            _ => Err(self.expected("a text in quotation marks")),
        }
    }

    fn number(&mut self) -> Result<f64, LabelError> {
        match self.next()? {
            Some(Value::Number(number)) => Ok(number),
            _ => Err(self.expected("a number")),
        }
    }

    fn count(&mut self) -> Result<u64, LabelError> {
        Ok(self.number()? as u64)
    }

    fn times_s(&mut self) -> Result<[f64; 2], LabelError> {
        Ok([self.number()?, self.number()?])
    }

    fn expected(&self, what: &str) -> LabelError {
        LabelError::new(self.line, format!("expected {what}; the TextGrid may have been cut short"))
    }
}
