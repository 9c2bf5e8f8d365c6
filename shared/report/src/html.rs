//! Pieces of a page. Every function here takes plain text and escapes it, unless its argument is [`Html`].

use std::fmt;

/// Markup that is safe to put in a page.
#[derive(Clone, Default)]
pub(crate) struct Html(pub(crate) String);

impl fmt::Display for Html {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        to.write_str(&self.0)
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(pieces: I) -> Html {
        Html(pieces.into_iter().map(|piece| piece.0).collect())
    }
}

/// What can stand in a gap of [`html!`].
pub(crate) trait Piece {
    fn markup(&self) -> String;
}

impl Piece for Html {
    fn markup(&self) -> String {
        self.0.clone()
    }
}

impl Piece for str {
    fn markup(&self) -> String {
        self.replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;")
            .replace('"', "&quot;")
            .replace('\'', "&#39;")
    }
}

impl Piece for String {
    fn markup(&self) -> String {
        self.as_str().markup()
    }
}

/// A position or a size.
impl Piece for f64 {
    fn markup(&self) -> String {
        format!("{self:.2}")
    }
}

impl Piece for usize {
    fn markup(&self) -> String {
        self.to_string()
    }
}

impl<T: Piece + ?Sized> Piece for &T {
    fn markup(&self) -> String {
        (**self).markup()
    }
}

/// Like `format!`, with each argument escaped. `concat!` keeps the text from capturing one that is not.
macro_rules! html {
    ($text:literal $(, $piece:expr)* $(,)?) => {
        $crate::html::Html(format!(concat!($text) $(, $crate::html::Piece::markup(&$piece))*))
    };
}
pub(crate) use html;

pub(crate) fn paragraph(text: &str) -> Html {
    html!("<p>{}</p>", text)
}

pub(crate) fn aside(text: &str) -> Html {
    html!("<p class=\"aside\">{}</p>", text)
}

/// The first row is the header, and the first `texts` columns are set left. Nothing, if it has only the header.
pub(crate) fn table(caption: &str, texts: usize, rows: &[Vec<String>]) -> Html {
    let is_used = |column: usize| {
        rows[1..].iter().any(|row| row.get(column).is_some_and(|cell| !cell.is_empty()))
    };
    let line = |(number, row): (usize, &Vec<String>)| {
        let cells = (0..rows[0].len()).filter(|&column| is_used(column)).map(|column| {
            let (tag, class) = (
                if number == 0 { "th" } else { "td" },
                if column < texts { "text" } else { "number" },
            );
            html!(
                "<{} class=\"{}\">{}</{}>",
                tag,
                class,
                row.get(column).map_or("", String::as_str),
                tag
            )
        });
        // A row with a cell more than the header is a total.
        html!(
            "<tr class=\"{}\">{}</tr>",
            if row.len() > rows[0].len() { "total" } else { "" },
            cells.collect::<Html>()
        )
    };
    match rows.len() {
        0 | 1 => Html::default(),
        _ => html!(
            "<div class=\"table\"><table><caption>{}</caption>{}</table></div>",
            caption,
            rows.iter().enumerate().map(line).collect::<Html>()
        ),
    }
}

pub(crate) fn cells<const N: usize>(texts: [&str; N]) -> Vec<String> {
    texts.map(String::from).into()
}

pub(crate) fn folded(summary: &str, body: Html) -> Html {
    if body.0.is_empty() {
        body
    } else {
        html!("<details><summary>{}</summary>{}</details>", summary, body)
    }
}
