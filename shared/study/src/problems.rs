//! Mistakes and warnings, each tied to its place in the file.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::warnings::is_accepted;
use crate::{Correction, Release, Warning, WarningKind};

/// Past this many, the rest are only counted.
const MOST_SHOWN: usize = 100;

pub(crate) type Span = Range<usize>;

/// Why a study cannot be run: every mistake found, ready to print.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

impl Refusal {
    pub(crate) fn whole_file(file: &str, cause: &str) -> Refusal {
        Refusal(format!("error: {file}: {cause}"))
    }
}

/// One of a study's TOML files. Spans count on from one file into the next.
pub(crate) struct Text {
    pub(crate) name: String,
    pub(crate) start: usize,
    pub(crate) text: String,
}

#[derive(Clone, Copy)]
enum Severity {
    Error,
    /// A mistake that the releases before this correction let pass. Resolving goes on as if it were
    /// none, and it is settled at the end, when it is known which release's rules hold.
    NewError(&'static Correction),
    Warning(&'static WarningKind),
}

pub(crate) struct Problem {
    severity: Severity,
    subject: Option<String>,
    strategy: Option<String>,
    span: Span,
    message: String,
    help: Option<String>,
}

impl Problem {
    fn is_error(&self) -> bool {
        matches!(self.severity, Severity::Error)
    }

    /// Names the line, treaty, entity or measure that a warning is about.
    pub(crate) fn about(&mut self, subject: &str) -> &mut Problem {
        self.subject = Some(subject.into());
        self
    }

    fn as_warning(&self) -> Option<Warning> {
        let Severity::Warning(kind) = self.severity else { return None };
        let context = self.strategy.as_ref().map_or(String::new(), |name| format!("in `{name}`: "));
        let help = self.help.as_ref().map_or(String::new(), |help| format!("; {help}"));
        Some(Warning {
            kind,
            subject: self.subject.clone(),
            strategy: self.strategy.clone(),
            message: format!(
                "{}{help}",
                self.message.strip_prefix(&context).unwrap_or(&self.message)
            ),
        })
    }

    /// The same for a table of results, where it must say where it arose.
    fn as_placed_warning(&self, texts: &[Text]) -> Option<Warning> {
        let (mut warning, number) =
            (self.as_warning()?, texts.iter().rposition(|one| one.start <= self.span.start)?);
        let Text { name, start, text } = &texts[number];
        let line =
            1 + text[..text.floor_char_boundary(self.span.start - start)].matches('\n').count();
        // The study's own file has another name on each machine.
        let file = if number == 0 { "the study" } else { name };
        warning.message += &format!(" (line {line} of {file})");
        Some(warning)
    }

    pub(crate) fn help(&mut self, help: impl Into<String>) {
        self.help = Some(help.into());
    }

    /// Offers the nearest of `known` to `given`, or else lists them.
    pub(crate) fn suggest(&mut self, given: &str, known: &[impl AsRef<str>]) {
        if let Some(index) = nearest(given, known) {
            self.help(format!("did you mean `{}`?", known[index].as_ref()));
        } else if !known.is_empty() {
            let quoted: Vec<_> = known.iter().map(|name| format!("`{}`", name.as_ref())).collect();
            self.help(format!("the choices here are {}", quoted.join(", ")));
        }
    }

    fn render(&self, texts: &[Text]) -> String {
        let Text { name: file, start: offset, text } =
            texts.iter().rfind(|one| one.start <= self.span.start).unwrap_or(&texts[0]);
        let start = text.floor_char_boundary(self.span.start - offset);
        // A table can run over many lines; its first says where it is.
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        let end =
            text.ceil_char_boundary(self.span.end.saturating_sub(*offset).clamp(start, line_end));
        let place = Snippet::source(text).path(file);
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let group = level
            .primary_title(&self.message)
            .element(place.annotation(AnnotationKind::Primary.span(start..end)))
            .elements(self.help.iter().map(|help| Level::HELP.message(help)))
            .elements(self.as_warning().map(|warning| {
                let name = warning.kind.name;
                Level::NOTE
                    .message(format!("if this is meant, add \"{name}\" to `accept_warnings`"))
            }));
        Renderer::plain().render(&[group])
    }
}

/// The entry of `known` that `given` most plausibly misspells.
pub(crate) fn nearest(given: &str, known: &[impl AsRef<str>]) -> Option<usize> {
    let plain = |name: &str| name.trim().to_lowercase().replace([' ', '-'], "_");
    let given = plain(given);
    if given.len() > 200 {
        return None;
    }
    let likeness = |name: &str| {
        let name = plain(name);
        let shortened = given.len().min(name.len()) >= 3
            && (name.starts_with(&given) || name.ends_with(&given) || given.starts_with(&name));
        let spelling = strsim::normalized_damerau_levenshtein(&given, &name);
        if shortened { spelling.max(0.6) } else { spelling }
    };
    let scored = known.iter().map(|name| likeness(name.as_ref())).enumerate().rev();
    scored.filter(|(_, score)| *score >= 0.6).max_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
}

#[derive(Default)]
pub(crate) struct Problems(Vec<Problem>);

impl Problems {
    fn push(&mut self, severity: Severity, span: Span, message: String) -> &mut Problem {
        self.0.push_mut(Problem {
            severity,
            subject: None,
            strategy: None,
            span,
            message,
            help: None,
        })
    }

    pub(crate) fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Problem {
        self.push(Severity::Error, span, message.into())
    }

    /// A mistake that releases before `correction` accepted. It refuses a new run, and not a stored
    /// one, so the caller must go on to resolve the study as those releases did.
    pub(crate) fn new_error(
        &mut self,
        correction: &'static Correction,
        span: Span,
        message: impl Into<String>,
    ) -> &mut Problem {
        self.push(Severity::NewError(correction), span, message.into())
    }

    pub(crate) fn warning(
        &mut self,
        kind: &'static WarningKind,
        span: Span,
        message: impl Into<String>,
    ) -> &mut Problem {
        self.push(Severity::Warning(kind), span, message.into())
    }

    /// Makes errors of the new mistakes that `release` refuses, and returns the corrections behind
    /// those that it accepted.
    pub(crate) fn settle(&mut self, release: Release) -> Vec<&'static Correction> {
        let mut excused = Vec::new();
        self.0.retain_mut(|problem| match problem.severity {
            Severity::NewError(correction) if release.lacks(correction) => {
                excused.push(correction);
                false
            }
            Severity::NewError(_) => {
                problem.severity = Severity::Error;
                true
            }
            _ => true,
        });
        excused
    }

    /// Returns every warning in the file's order, and keeps only those that are not `accepted`.
    pub(crate) fn sift_warnings(&mut self, accepted: &[String], texts: &[Text]) -> Vec<Warning> {
        self.sort();
        let all = self.0.iter().filter_map(|problem| problem.as_placed_warning(texts)).collect();
        self.0.retain(|problem| match problem.severity {
            Severity::Warning(kind) => {
                !is_accepted(accepted, kind.name, problem.subject.as_deref())
            }
            _ => true,
        });
        all
    }

    /// Puts errors first, each kind in the file's order, and drops repeats.
    fn sort(&mut self) {
        self.0.sort_by_key(|problem| (!problem.is_error(), problem.span.start));
        self.0.dedup_by(|a, b| a.span == b.span && a.message == b.message);
    }

    pub(crate) fn take(&mut self) -> Problems {
        std::mem::take(self)
    }

    /// Takes in the problems of a changed copy of the study, less any that are known, saying where they arose.
    pub(crate) fn adopt(&mut self, others: Problems, context: &str) {
        for problem in others.0 {
            let is_same = |known: &Problem| {
                known.span == problem.span && known.message.ends_with(&problem.message)
            };
            if !self.is_flooded() && !self.0.iter().any(is_same) {
                self.0.push(Problem {
                    message: format!("{context}: {}", problem.message),
                    ..problem
                });
            }
        }
    }

    /// The same for the problems of the strategy with this `name`.
    pub(crate) fn adopt_from(&mut self, mut others: Problems, name: &str) {
        others.0.iter_mut().for_each(|problem| problem.strategy = Some(name.into()));
        self.adopt(others, &format!("in `{name}`"));
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.0.iter().any(Problem::is_error)
    }

    /// Whether more problems would only be counted, so that looking for them is wasted.
    pub(crate) fn is_flooded(&self) -> bool {
        self.0.len() > 10 * MOST_SHOWN && self.has_errors()
    }

    /// One message a problem: errors, then warnings, each in the file's order.
    pub(crate) fn render(&mut self, texts: &[Text]) -> Vec<String> {
        self.sort();
        self.0.iter().take(MOST_SHOWN).map(|problem| problem.render(texts)).collect()
    }

    pub(crate) fn refusal(mut self, texts: &[Text]) -> Refusal {
        let (mut messages, file) = (self.render(texts), &texts[0].name);
        messages.push(match self.0.iter().filter(|problem| problem.is_error()).count() {
            1 => format!("{file} has 1 mistake"),
            count if count <= MOST_SHOWN => format!("{file} has {count} mistakes"),
            _ => format!("{file} has more mistakes than the {MOST_SHOWN} shown"),
        });
        Refusal(messages.join("\n\n"))
    }
}
