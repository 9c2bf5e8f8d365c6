//! The five questions, each with a sentence and a chart.

mod adequacy;
mod capital;
mod choices;

pub(crate) use capital::{hurdle, mean_returns};

use crate::html::{Html, html};
use crate::view::View;
use adequacy::adequacy;
use capital::{allocation, returns};
use choices::{assets, reinsurance};

/// A chart of the opening page has no more bars than this.
const MOST_BARS: usize = 8;

/// A sentence, and a chart or nothing.
type Answer = (Html, Html);

/// `key` tells a checker which of the tables' figures it is.
fn figure(key: &str, text: &str) -> Html {
    html!("<b data-figure=\"{}\">{}</b>", key, text)
}

fn name(text: &str) -> Html {
    html!("<em>{}</em>", text)
}

fn untested(text: &str) -> Answer {
    (html!("{}", text), Html::default())
}

pub(crate) fn all(view: &View) -> Html {
    let whole = if view.study.group.is_some() { "group" } else { "company" };
    let questions = [
        (format!("Is the {whole} adequately capitalised?"), adequacy(view)),
        ("How should capital be allocated?".into(), allocation(view)),
        ("Does each line’s return match its risk?".into(), returns(view)),
        ("Should it buy more, less or different reinsurance?".into(), reinsurance(view)),
        ("How efficient is its asset allocation?".into(), assets(view)),
    ];
    let card = |(number, (question, (sentence, chart))): (usize, (String, Answer))| {
        html!(
            "<article class=\"question\"><div><h3><span>{}</span>{}</h3><p>{}</p></div><div>{}</div></article>",
            number,
            question,
            sentence,
            chart
        )
    };
    (1..).zip(questions).map(card).collect()
}
