//! Gathers all that defines an element. Its fingerprint and its feature both come from this alone,
//! so that the one cannot stay the same while the other changes.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};

use perspect_sdk::FeatureId;
use xxhash_rust::xxh3::xxh3_128;

use crate::links::{Linked, Role};
use crate::model::Model;
use crate::step::Entity;
use crate::{georeference, labels};

/// How many levels of assemblies and spatial structure are followed.
const MAX_ANCESTORS: usize = 64;

#[derive(Hash)]
pub struct Definition<'a> {
    context: u128,
    pub element: Part<'a>,
    pub type_name: Option<Cow<'a, str>>,
    pub type_predefined: Option<&'a str>,
    pub storey: Option<Cow<'a, str>>,
    /// Named lists of names: `location`, `parent`, `material`, `classification` and `group`.
    pub lists: [(&'static str, Vec<Cow<'a, str>>); 5],
    pub type_sets: Vec<Part<'a>>,
    pub own_sets: Vec<Part<'a>>,
    pub relations: Vec<Tie<'a>>,
    pub openings: Vec<Part<'a>>,
    /// For a project: the schema, and the records that place it on a map.
    pub project: Option<(&'a str, Vec<Part<'a>>)>,
}

/// A record, which counts with everything that it refers to.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub entity: Entity<'a>,
    digest: u128,
}

/// A relation to another element, which counts by its id alone.
#[derive(Hash, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tie<'a> {
    pub role: &'static str,
    pub target: &'a FeatureId,
    pub params: Vec<(&'static str, Cow<'a, str>)>,
}

impl<'a> Definition<'a> {
    pub fn of(model: &'a Model, element: Entity<'a>) -> Self {
        let linked = model.links.of(element);
        let types = linked.targets(Role::Type);
        let kind = types.min_by_key(|&kind| (kind.arg(0).text(), model.digests.of(kind)));
        let inherited =
            |role| kind.into_iter().flat_map(move |kind| model.links.of(kind).targets(role));
        let ancestors = ancestors(model, element, &PARENTS);
        let places = || ancestors.iter().filter(|ancestor| ancestor.class().spatial);
        let storey = places().find(|place| place.keyword() == "IFCBUILDINGSTOREY");
        let mut materials = labels::materials(linked.targets(Role::Material));
        if materials.is_empty() {
            materials = labels::materials(inherited(Role::Material));
        }
        let classes = linked.targets(Role::Classification).chain(inherited(Role::Classification));
        let type_sets = kind.into_iter().flat_map(|kind| kind.get("HasPropertySets").entities());
        Self {
            context: model.context,
            element: Part::new(model, element),
            type_name: kind.and_then(|kind| kind.arg(2).label()),
            type_predefined: kind.and_then(|kind| kind.get("PredefinedType").word()),
            storey: storey.and_then(|storey| storey.arg(2).label()),
            lists: [
                ("location", places().filter_map(|place| place.arg(2).label()).collect()),
                ("parent", other_parents(model, element, &places().collect::<Vec<_>>())),
                ("material", materials),
                ("classification", labels::classifications(classes)),
                ("group", labels::groups(linked.targets(Role::Group))),
            ],
            type_sets: Part::sorted(model, type_sets.chain(inherited(Role::PropertySet))),
            own_sets: Part::sorted(model, linked.targets(Role::PropertySet)),
            relations: relations(model, linked),
            openings: Part::sorted(model, openings(model, element)),
            project: (element.keyword() == "IFCPROJECT").then(|| {
                (
                    model.file.schema.label.as_str(),
                    Part::sorted(model, georeference::records(model)),
                )
            }),
        }
    }

    pub fn fingerprint(&self) -> u128 {
        let mut bytes = Bytes(Vec::with_capacity(512));
        self.hash(&mut bytes);
        xxh3_128(&bytes.0)
    }
}

impl<'a> Part<'a> {
    fn new(model: &Model, entity: Entity<'a>) -> Self {
        Self { entity, digest: model.digests.of(entity) }
    }

    fn sorted(model: &Model, entities: impl IntoIterator<Item = Entity<'a>>) -> Vec<Self> {
        let mut parts: Vec<_> =
            entities.into_iter().map(|entity| Self::new(model, entity)).collect();
        parts.sort_by_key(|part| part.digest);
        parts.dedup_by_key(|part| part.digest);
        parts
    }
}

impl Hash for Part<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.digest.hash(state);
    }
}

/// Collects what [`Hash`] writes, for a wider hash than [`Hasher`] gives.
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        xxh3_128(&self.0) as u64
    }
}

/// The ways up from an element to its storey, best first.
const PARENTS: [Role; 5] =
    [Role::ContainedIn, Role::PartOf, Role::NestedIn, Role::Voids, Role::Fills];

/// The nearest first. Of several parents in one role, the one with the lowest id is followed.
fn ancestors<'a>(model: &'a Model, element: Entity<'a>, roles: &[Role]) -> Vec<Entity<'a>> {
    let mut found: Vec<Entity> = Vec::new();
    while found.len() < MAX_ANCESTORS {
        let linked = model.links.of(*found.last().unwrap_or(&element));
        let is_new =
            |next: &Entity| found.iter().chain([&element]).all(|old| old.index != next.index);
        let parent = roles.iter().find_map(|&role| {
            let parents = linked.targets(role).filter(is_new);
            parents.reduce(|a, b| std::cmp::min_by_key(a, b, |&parent| model.ids.of(parent)))
        });
        let Some(parent) = parent else { break };
        found.push(parent);
    }
    found
}

/// The names of all that lies above an element by any way up, other than the places of its location.
fn other_parents<'a>(
    model: &'a Model,
    element: Entity<'a>,
    places: &[&Entity<'a>],
) -> Vec<Cow<'a, str>> {
    let (mut found, mut next) = (vec![element], 0);
    while next < found.len() && found.len() < MAX_ANCESTORS {
        let linked = model.links.of(found[next]);
        for parent in PARENTS.iter().flat_map(|&role| linked.targets(role)) {
            if found.iter().all(|old| old.index != parent.index) {
                found.push(parent);
            }
        }
        next += 1;
    }
    let is_other = |parent: &&Entity| {
        parent.keyword() != "IFCPROJECT" && places.iter().all(|place| place.index != parent.index)
    };
    let mut names: Vec<_> =
        found[1..].iter().filter(is_other).filter_map(|parent| parent.arg(2).label()).collect();
    names.sort();
    names.dedup();
    names
}

/// An assembly's openings cut its parts too.
fn openings<'a>(model: &'a Model, element: Entity<'a>) -> impl Iterator<Item = Entity<'a>> {
    let wholes = ancestors(model, element, &[Role::PartOf]);
    let voided = wholes.into_iter().take_while(|whole| !whole.class().spatial).chain([element]);
    let openings = voided.flat_map(|voided| model.links.of(voided).targets(Role::Opening));
    openings.filter(move |opening| opening.index != element.index)
}

fn relations<'a>(model: &'a Model, linked: Linked<'a>) -> Vec<Tie<'a>> {
    const NAMES: [(Role, &str); 6] = [
        (Role::ContainedIn, "contained-in"),
        (Role::PartOf, "part-of"),
        (Role::NestedIn, "part-of"),
        (Role::Voids, "voids"),
        (Role::Fills, "fills"),
        (Role::ConnectedTo, "connected-to"),
    ];
    let mut ties = Vec::new();
    for (link, role) in NAMES {
        for (target, relationship) in linked.with_relationships(link) {
            let Some(target) = model.ids.of(target) else { continue };
            let params =
                if link == Role::ConnectedTo { connection(relationship) } else { Vec::new() };
            ties.push(Tie { role, target, params });
        }
    }
    ties.sort();
    ties.dedup();
    ties
}

fn connection(relationship: Entity<'_>) -> Vec<(&'static str, Cow<'_, str>)> {
    let names = ["ConnectionType", "RelatedConnectionType", "RelatingConnectionType"];
    let param = |name| {
        let value = relationship.get(name);
        Some((name, value.word().map(Cow::from).or_else(|| value.label())?))
    };
    names.into_iter().filter_map(param).collect()
}
