//! Charts that keep their text the same size at any width. Colours are Okabe and Ito's, by number.

mod bars;
mod plot;

pub(crate) use bars::{Bar, Bars};
pub(crate) use plot::{Axis, Plot};

use crate::html::{Html, html};

/// Each entry is a colour's number and its meaning.
fn figure(caption: &str, legend: &[(usize, String)], body: Html) -> Html {
    let keys = legend
        .iter()
        .map(|(colour, name)| html!("<span><i class=\"c{}\"></i>{}</span>", colour, name));
    html!(
        "<figure><figcaption>{}</figcaption><div class=\"legend\">{}</div>{}</figure>",
        caption,
        keys.collect::<Html>(),
        body
    )
}
