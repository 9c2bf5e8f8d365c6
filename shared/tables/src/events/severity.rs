//! One loss with its secondary uncertainty: a beta variable with the row's mean and deviation.

use super::forms::Role;
use super::{File, Settings, Shared};
use crate::{Result, Row};

/// A capped variance is this share of the most that a loss with its mean and exposure can have.
const CAPPED_VARIANCE: f64 = 0.99;

/// One segment's loss from one event: `scale` times a beta variable, or `scale` itself.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Severity {
    pub segment: u16,
    pub scale: f64,
    /// Both are 0 for a loss that is certain.
    pub shapes: [f64; 2],
    /// The weight in its normal scores of those that the event's segments share.
    pub loading: f64,
}

impl Severity {
    pub(super) fn certain(segment: u16, loss: f64) -> Severity {
        Severity { segment, scale: loss, shapes: [0.0; 2], loading: 0.0 }
    }

    pub fn mean(&self) -> f64 {
        let [low, high] = self.shapes;
        if low > 0.0 { self.scale * (low / (low + high)) } else { self.scale }
    }
}

/// A row's loss. If its deviation has to be cut down, that is counted in `shared`.
pub(super) fn severity(
    file: &File,
    row: &Row,
    settings: &Settings,
    event: u64,
    shared: &mut Shared,
) -> Result<Severity> {
    let (mean, segment) =
        (file.amount(row, Role::Loss)?.unwrap_or(0.0), file.segment(row, shared)?);
    let (own, common) =
        (file.amount(row, Role::StdDev)?.unwrap_or(0.0), file.amount(row, Role::CorrelatedStdDev)?);
    let (deviation, exposure) =
        (own + common.unwrap_or(0.0), file.amount(row, Role::Exposure)?.unwrap_or(mean));
    let certain = Severity::certain(segment, mean);
    if deviation <= 1e-9 * mean {
        return Ok(certain);
    }
    let most = mean * (exposure - mean);
    let is_impossible = deviation * deviation >= most;
    if is_impossible && (!settings.caps_deviations || mean > exposure) {
        let cure = match mean > exposure {
            true => "the mean is above the exposure".into(),
            false => format!(
                "the deviation must be below {}; `cap_deviations = true` cuts it down",
                most.sqrt()
            ),
        };
        let name = crate::quoted(&shared.ids.name(event));
        return file.refuse(row, Role::StdDev, format!("no beta distribution fits event {name}, with mean {mean}, deviation {deviation} and exposure {exposure}: {cure}"));
    }
    shared.capped += u64::from(is_impossible);
    if most == 0.0 {
        return Ok(certain);
    }
    let size =
        if is_impossible { 1.0 / CAPPED_VARIANCE } else { most / (deviation * deviation) } - 1.0;
    let shapes = [mean / exposure * size, (1.0 - mean / exposure) * size];
    let loading = common.map_or(settings.correlation.sqrt(), |common| common / deviation);
    Ok(Severity { segment, scale: exposure, shapes, loading })
}
