//! `report.html`: one file, which asks nothing of any network.

use tailrace_store::Run;
use tailrace_store::tables::Results;

use crate::html::{Html, aside, html};
use crate::numbers::counted;
use crate::sections::{ALL, Section};
use crate::view::{View, unit};
use crate::words::titled;
use crate::{notes, questions};

const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// `None` if it has nothing to show. `views` are the whole's, and then each entity's.
fn section(section: &Section, views: &[View]) -> Option<Html> {
    let views = if section.is_by_entity { views } else { &views[..1] };
    let bodies: Vec<Html> = views.iter().map(section.body).collect();
    if bodies.iter().all(|body| body.0.is_empty()) {
        return None;
    }
    let panel = |(at, (view, body)): (usize, (&View, Html))| match views.len() {
        1 => body,
        _ => {
            let body = if body.0.is_empty() {
                aside("There is nothing here for this entity.")
            } else {
                body
            };
            html!(
                "<div data-entity=\"{}\" {}><p class=\"entity\">{}</p>{}</div>",
                at,
                if at == 0 { "" } else { "hidden" },
                view.name,
                body
            )
        }
    };
    Some(html!(
        "<section id=\"{}\"><h2>{}</h2>{}</section>",
        section.id,
        section.title,
        views.iter().zip(bodies).enumerate().map(panel).collect::<Html>()
    ))
}

fn selector(views: &[View]) -> Html {
    let options = views.iter().enumerate().map(|(at, view)| {
        html!(
            "<option value=\"{}\">{}{}</option>",
            at,
            view.name,
            if at == 0 { " (consolidated)" } else { "" }
        )
    });
    match views.len() {
        1 => Html::default(),
        _ => html!(
            "<div class=\"selector\"><label>Entity <select id=\"entity\">{}</select></label></div>",
            options.collect::<Html>()
        ),
    }
}

pub fn page(run: &Run, results: &Results) -> String {
    let study = &run.study;
    let members = [None].into_iter().chain((0..study.members().len()).map(Some));
    let views: Vec<View> = members.map(|member| View::new(run, results, member)).collect();
    let sections: Vec<(&Section, Html)> =
        ALL.iter().filter_map(|one| Some((one, section(one, &views)?))).collect();
    let links: Html = sections
        .iter()
        .map(|(one, _)| html!("<a href=\"#{}\">{}</a> ", one.id, one.title))
        .collect();
    let amounts = Some(unit(study, None))
        .filter(|unit| !unit.is_empty())
        .map_or(String::new(), |unit| format!(" Amounts are in {unit}."));
    let about = format!(
        "{} over {}.{amounts} ± is one standard error of sampling, and whiskers are two.",
        counted(run.plan.paths, "simulated path"),
        counted(study.years as u64, "year")
    );
    // A note is written for a terminal, where it follows a label and quotes names in backticks.
    let note = |text: &String| {
        let (first, rest) =
            text.split_at(if text.starts_with(char::is_alphabetic) { 1 } else { 0 });
        let pieces = rest.split('`').enumerate().map(|(at, piece)| {
            if at % 2 == 1 { html!("<em>{}</em>", piece) } else { html!("{}", piece) }
        });
        html!("<li>{}{}</li>", titled(first), pieces.collect::<Html>())
    };
    let cautions: Html = notes::cautions(run, results).iter().map(note).collect();
    let cautions = if cautions.0.is_empty() {
        cautions
    } else {
        html!(
            "<div class=\"cautions\"><h3>Before you rely on these figures</h3><ul>{}</ul></div>",
            cautions
        )
    };
    let page = html!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{}\"><link rel=\"icon\" href=\"data:,\"><title>{}: capital report</title><style>{}</style></head>\n\
         <body><header><p class=\"kind\">Capital report</p><h1>{}</h1><p>{}</p></header>\n<main><section id=\"questions\">{}{}</section>\n<nav>{}</nav>{}\n{}</main>\n\
         <footer>Tailrace · seed {} · study {}</footer><script>{}</script></body></html>\n",
        POLICY,
        study.name,
        Html(include_str!("page.css").into()),
        study.name,
        about,
        questions::all(&views[0]),
        cautions,
        links,
        selector(&views),
        sections.into_iter().map(|one| one.1).collect::<Html>(),
        run.plan.seed.to_string(),
        run.plan.study_hash.chars().take(12).collect::<String>(),
        Html(include_str!("page.js").into()),
    );
    page.0
}
