//! The report's first page: the summary, and then every clip.

use maud::{Markup, html};

use super::{ClipPage, grade, measure_name, number, page, plot, tag};
use crate::dsp::stats::median;
use crate::evaluate::{Baseline, Measure, Warning};
use crate::report::{Clip, Grade, Report, ReportTable, count};

impl Report {
    /// The text of `index.html`. That of a `brief` report does not link to the clips' pages.
    pub(crate) fn index(&self, brief: bool) -> String {
        let syllables: usize = self.clips.iter().map(|clip| clip.results.scored()).sum();
        let unscored: usize = self.clips.iter().map(|clip| clip.results.unscored()).sum();
        let seconds: f64 = self.clips.iter().map(|clip| clip.seconds).sum();
        let stale =
            self.clips.iter().flat_map(Clip::fits).filter(|(_, fit)| fit.is_stale()).count();
        let [ratios, distances] = self.figures();
        let body = html! {
            header {
                h1 { "How close are the fits?" }
                p.lead {
                    (count(syllables, "syllable")) " in " (count(self.clips.len(), "recording"))
                    (format!(" of {seconds:.0} s in all, scored with seed {}.", self.settings.seed))
                    @if unscored > 0 {
                        " Only the bird that " (self.sets[0]) " holds is scored, which leaves out "
                        (count(unscored, "syllable")) " of other birds, noise or speech."
                    }
                    @if self.settings.all_syllables { " Other birds' syllables are scored too." }
                    @if self.settings.one_syllable {
                        " Only the syllable that " (self.sets[self.sets.len() - 1])
                        " matches best was scored."
                    }
                    @if self.settings.add_background {
                        " The fits were given noise like each recording's background."
                    }
                }
                nav {
                    a href="#summary" { "Summary" }
                    a href="#clips" { "Clips" }
                    @if !self.problems.is_empty() {
                        a.alert href="#problems" { "Not scored: " (self.problems.len()) }
                    }
                    @if stale > 0 { a.alert href="#clips" { "Scored but stale: " (stale) } }
                    @for table in ReportTable::all(brief) { @for kind in ["csv", "json"] {
                        @let file = format!("{}.{kind}", table.name());
                        a.file href=(file) { (file) }
                    } }
                }
            }
            .cards { @for set in 0..self.sets.len() { (self.card(set)) } }
            h2 #summary { "Summary" }
            (plot(&ratios.1, ratios.0, html! {
                "Left of 1, the fits are closer to the recordings than noise of the same "
                "length and level. "
                "Shaped noise has each syllable's own spectrum and envelope, so it is the "
                "hard one to beat. "
                "Bars are 95% bootstrap intervals over clips; ratios beyond the axis "
                "stand at its end."
            }))
            (plot(&distances.1, distances.0, html! {
                "The spectral distance is 0 for equal spectrograms, and 1 for silence or "
                "for sounds with nothing in common. "
                "A fit is good up to " (Grade::MAX_GOOD_DISTANCE) " and fair up to "
                (Grade::MAX_FAIR_DISTANCE) "."
            }))
            @for set in 0..self.sets.len() { (self.table_two(set)) }
            @if !self.problems.is_empty() {
                h2 #problems { "Not scored" }
                ul.notes {
                    @for [file, reason] in &self.problems { li { b { (file) } ": " (reason) } }
                }
            }
            h2 #clips { "Clips, worst first" }
            (self.clip_table(brief))
        };
        page("Mimus report", body)
    }

    fn card(&self, set: usize) -> Markup {
        let fits = || self.clips.iter().filter_map(|clip| clip.fit(set));
        let typical = |measure: Measure| {
            let mut values = fits()
                .map(|fit| fit.evaluation.scores[measure])
                .filter(|x| x.is_finite())
                .peekable();
            if values.peek().is_some() { median(values) } else { f32::NAN }
        };
        let counts = Grade::ALL.map(|grade| (grade.name(), self.graded(set, grade)));
        html! {
            section.card {
                h3 { (self.sets[set]) }
                .bar {
                    @for (name, count) in counts { span class=(name) style={ "flex:" (count) } {} }
                }
                p {
                    @for (name, count) in counts {
                        span class={ "badge " (name) } { (count) " " (name) } " "
                    }
                }
                dl { @for measure in Measure::ERRORS.into_iter().rev() {
                    div { dt { (measure_name(measure)) } dd { (number(typical(measure))) } }
                } }
                small { "Medians over the clips" }
            }
        }
    }

    /// One set's part of the summary, laid out like Table 2 of Zúñiga and Reiss.
    fn table_two(&self, set: usize) -> Markup {
        let spread = |[mean, sd]: [f32; 2]| html! { (number(mean)) small { " ± " (number(sd)) } };
        html! { .scroll { table.summary {
            caption {
                b { (self.sets[set]) }
                ": difference from the recording, as mean ± standard deviation over clips"
            }
            thead {
                tr {
                    th.text rowspan="2" { "Measure" }
                    th rowspan="2" { "Fit" }
                    @for noise in Baseline::ALL { th.group colspan="2" { (noise.name()) } }
                    th.edge rowspan="2" { "Published" br; "ratio" }
                }
                tr {
                    @for _ in Baseline::ALL {
                        th.edge { "Noise" } th { "Ratio " small { "(95%)" } }
                    }
                }
            }
            tbody { @for measure in Measure::all() { tr {
                @let found = Baseline::ALL.map(|noise| self.against(set, measure, noise));
                th.text scope="row" { (measure_name(measure)) }
                td { (spread(found[0].own)) }
                @for found in found {
                    td.edge { (spread(found.baseline)) }
                    td.worse[found.ratio >= 1.0] {
                        b { (ratio(found.ratio)) }
                        @if found.clips > 1 { small { " " (found.interval.map(ratio).join("–")) } }
                    }
                }
                td.edge { (measure.published_ratio().map(ratio).unwrap_or_default()) }
            } } }
        } } }
    }

    fn clip_table(&self, brief: bool) -> Markup {
        let head = |name: Markup| html! { button type="button" { (name) } };
        html! {
            p.tools {
                input #filter type="search" placeholder="Filter by species, grade or warning"
                    aria-label="Filter the clips";
                output #shown {}
            }
            .scroll { table #table {
                thead {
                    tr {
                        td {}
                        @for set in &self.sets { th.group colspan="4" { (set) } }
                        th.group { "shaped noise" }
                        th.group { (self.sets[0]) }
                    }
                    tr #columns {
                        th.text { (head(html! { "Clip" })) }
                        @for set in 0..self.sets.len() {
                            th.text.edge { (head(html! { "Grade" })) }
                            @for measure in Measure::ERRORS.into_iter().rev() {
                                @let sorted = set == 0 && measure == Measure::Distance;
                                th aria-sort=[sorted.then_some("descending")] {
                                    (head(measure_name(measure)))
                                }
                            }
                        }
                        th.edge { (head(measure_name(Measure::Distance))) }
                        th.text.edge { (head(html! { "Warnings" })) }
                    }
                }
                tbody { @for clip in &self.clips { (self.clip_row(clip, brief)) } }
            } }
        }
    }

    fn clip_row(&self, clip: &Clip, brief: bool) -> Markup {
        html! { tr {
            td.text.name {
                @if brief { b { (clip.title()) } }
                @else {
                    a href={ (ClipPage::FOLDER) "/" (url_part(&clip.name)) ".html" }
                    { (clip.title()) }
                }
                " " small title=(clip.name) { (clip.source.credit()) }
            }
            @for fit in &clip.fits {
                @match fit {
                    Some(fit) => td.text.edge data-key=(fit.distance()) { (grade(fit.grade())) },
                    None => td.text.edge data-key="" { span.tag { "missing" } },
                }
                @for measure in Measure::ERRORS.into_iter().rev() {
                    @let score = fit.as_ref().map(|fit| fit.evaluation.scores[measure]);
                    td { (number(score.unwrap_or(f32::NAN))) }
                }
            }
            td.edge { (number(clip.baseline(Baseline::Shaped).scores[Measure::Distance])) }
            td.text.edge.warnings {
                @for &warning in &clip.results.warnings { (tag(warning)) }
                @for &warning in clip.fit(0).iter().flat_map(|fit| &fit.warnings) { (tag(warning)) }
                @for (set, fit) in clip.fits().filter(|&(set, _)| set > 0) {
                    @if fit.is_stale() { small { (self.sets[set]) ": " } (tag(Warning::Stale)) }
                }
            }
        } }
    }
}

fn ratio(value: f32) -> String {
    if (0.01..10.0).contains(&value) { format!("{value:.2}") } else { number(value) }
}

/// A file's name as part of a link, where `#`, `?` and `%` would mean something else.
fn url_part(name: &str) -> String {
    let escape = |byte: u8| match byte {
        b'-' | b'_' | b'.' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(escape).collect()
}
