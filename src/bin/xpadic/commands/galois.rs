//! What `galois` says, as text and as JSON.

use serde_json::{Value as Json, json};
use xpadic::text::{Evaluated, Format};
use xpadic::{Integer, PermutationGroup};

use super::answers::Answer;
use crate::failure::Result;

pub fn group(f: &Evaluated, _: &Format) -> Result<Answer> {
    let galois = f.to_polynomial()?.galois_group()?;
    let (group, inertia, wild) = (galois.group(), galois.inertia(), galois.wild_inertia());
    let (t, u) = (inertia.order() / wild.order(), group.order() / inertia.order());
    let slopes: Vec<_> = galois.wild_slopes().iter().map(ToString::to_string).collect();
    let mut orbits = group.orbits();
    orbits.iter_mut().flatten().for_each(|root| *root += 1);
    let listed = |group| format!("[{}]", cycles(group).join(", "));
    let lines = vec![
        format!("order: {}", group.order()),
        format!("label: {}", galois.label().as_deref().unwrap_or("none")),
        format!("generators: {}", listed(group)),
        format!("orbits: {orbits:?}"),
        format!("inertia: order {}, generators {}", inertia.order(), listed(inertia)),
        format!("wild inertia: order {}, generators {}", wild.order(), listed(wild)),
        format!("slopes: [{}]", slopes.join(", ")),
        format!("tame degree: {t}"),
        format!("residue degree: {u}"),
    ];
    let subgroup =
        |it: &PermutationGroup| json!({"order": number(it.order()), "generators": cycles(it)});
    let json = json!({
        "degree": group.degree(), "order": number(group.order()), "label": galois.label(),
        "generators": cycles(group), "orbits": orbits,
        "inertia": subgroup(inertia), "wild_inertia": subgroup(wild),
        "slopes": slopes, "tame_degree": number(t), "residue_degree": number(u),
    });
    Ok(Answer { lines, if_none: "", json })
}

fn cycles(group: &PermutationGroup) -> Vec<String> {
    group.generators().iter().map(ToString::to_string).collect()
}

/// A string above 2^53, where readers of JSON round numbers.
fn number(n: Integer) -> Json {
    n.to_u64().filter(|&n| n <= 1 << 53).map_or_else(|| json!(n.to_string()), |n| json!(n))
}
