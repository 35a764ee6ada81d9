//! Chooses one version of each plugin, by trying them in order of preference. It does no I/O.

use anyhow::{Result, anyhow, ensure};
use semver::VersionReq;

use crate::{Location, Lock, Locked, Release};

const MOST_TRIES: usize = 100_000;
const MOST_PLUGINS: usize = 256;

/// A plugin that a project asks for.
#[derive(Debug, Clone)]
pub struct Requirement {
    pub name: String,
    pub versions: VersionReq,
    pub registry: Location,
}

#[derive(Clone)]
pub struct Candidate {
    pub release: Release,
    pub yanked: bool,
}

/// Gives a plugin's releases, the preferred first.
pub type Candidates<'a> = &'a mut dyn FnMut(&Requirement) -> Result<Vec<Candidate>>;

/// The inner error says why nothing fits. Dependencies named in `provided` are left out.
pub fn resolve(
    roots: &[Requirement],
    provided: &[String],
    candidates: Candidates,
) -> Result<Result<Lock>> {
    let needs = roots.iter().map(|root| (root.clone(), "the project".into())).collect();
    let mut search = Search {
        roots,
        provided,
        candidates,
        needs,
        chosen: Lock::default(),
        tries: 0,
        dead_end: None,
    };
    Ok(if search.extend()? {
        Ok(search.chosen)
    } else {
        Err(anyhow!(search.dead_end.unwrap_or_default()))
    })
}

struct Search<'a, 'b> {
    roots: &'a [Requirement],
    provided: &'a [String],
    candidates: Candidates<'b>,
    /// Each with who needs it.
    needs: Vec<(Requirement, String)>,
    chosen: Lock,
    tries: usize,
    /// The first, which is about the versions that the user would expect.
    dead_end: Option<String>,
}

impl Search<'_, '_> {
    fn extend(&mut self) -> Result<bool> {
        let mut needs = self.needs.iter().map(|(need, _)| need);
        let open = needs.clone().find(|need| !self.chosen.0.contains_key(&need.name)).cloned();
        let broken =
            needs.find(|need| self.chosen.0.get(&need.name).is_some_and(|one| !fits(need, one)));
        if let Some(need) = broken.cloned() {
            return self.give_up(&need);
        }
        let Some(need) = open else { return Ok(true) };
        ensure!(self.chosen.0.len() < MOST_PLUGINS, "more than {MOST_PLUGINS} plugins are needed");
        let known = self.needs.len();
        for Candidate { release, yanked } in (self.candidates)(&need)? {
            let one = Locked { release, registry: need.registry.clone() };
            if yanked || !self.on(&need.name).all(|(need, _)| fits(need, &one)) {
                continue;
            }
            self.tries += 1;
            ensure!(
                self.tries <= MOST_TRIES,
                "there are too many versions to try: ask for narrower ranges"
            );
            for (name, versions) in &one.release.dependencies {
                if !self.provided.contains(name) {
                    let root = self.roots.iter().find(|root| root.name == *name);
                    let registry = root.unwrap_or(&need).registry.clone();
                    let next =
                        Requirement { name: name.clone(), versions: versions.parse()?, registry };
                    self.needs.push((next, one.release.to_string()));
                }
            }
            self.chosen.0.insert(need.name.clone(), one);
            if self.extend()? {
                return Ok(true);
            }
            self.chosen.0.remove(&need.name);
            self.needs.truncate(known);
        }
        self.give_up(&need)
    }

    fn on(&self, name: &str) -> impl Iterator<Item = &(Requirement, String)> {
        self.needs.iter().filter(move |(need, _)| need.name == name)
    }

    fn give_up(&mut self, need: &Requirement) -> Result<bool> {
        if self.dead_end.is_some() {
            return Ok(false);
        }
        let Requirement { name, registry, .. } = need;
        let offered: Vec<_> = (self.candidates)(need)?
            .iter()
            .map(|one| {
                format!("{}{}", one.release.version, if one.yanked { " (yanked)" } else { "" })
            })
            .collect();
        let wishes: Vec<_> = self
            .on(name)
            .map(|(need, by)| {
                format!("\n  {by} needs {name} {} from {}", need.versions, need.registry)
            })
            .collect();
        let (wishes, offered) = (wishes.concat(), offered.join(", "));
        self.dead_end = Some(if offered.is_empty() {
            format!("{registry} has no plugin `{name}`{wishes}")
        } else {
            format!("no version of `{name}` fits{wishes}\n  {registry} has {offered}")
        });
        Ok(false)
    }
}

fn fits(need: &Requirement, one: &Locked) -> bool {
    need.versions.matches(&one.release.version) && one.is_from(&need.registry)
}

#[cfg(test)]
mod tests {
    use std::ops::RangeInclusive;

    use super::*;

    const PLUGINS: usize = 4;
    const VERSIONS: u64 = 3;

    /// Whether it is yanked, and the major versions that it needs of other plugins.
    type Model = (bool, Vec<(usize, RangeInclusive<u64>)>);

    /// The oracle tries every assignment, with 0 for a plugin that is left out, on plain integers.
    #[test]
    fn finds_the_newest_solution_whenever_brute_force_finds_one() {
        let registry = Location::parse("https://registry.invalid", "".as_ref()).unwrap();
        let mut solved = 0;
        for seed in 0..500 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut version = || -> Model {
                let mut needs = Vec::new();
                for other in 0..PLUGINS {
                    let low = random.u64(1..=VERSIONS);
                    if random.f32() < 0.45 {
                        needs.push((other, low..=random.u64(low..=VERSIONS)));
                    }
                }
                (random.f32() < 0.15, needs)
            };
            let world: Vec<Vec<_>> =
                (0..PLUGINS).map(|_| (0..VERSIONS).map(|_| version()).collect()).collect();
            let valid = |pick: &[u64]| {
                (0..PLUGINS).filter(|&p| pick[p] > 0).all(|p| {
                    let (yanked, needs) = &world[p][pick[p] as usize - 1];
                    !yanked && needs.iter().all(|(other, range)| range.contains(&pick[*other]))
                })
            };
            let base = VERSIONS + 1;
            let newest = (0..base.pow(PLUGINS as u32))
                .map(|code| {
                    (0..PLUGINS as u32).map(|p| code / base.pow(p) % base).collect::<Vec<_>>()
                })
                .filter(|pick| pick[0] > 0 && valid(pick))
                .map(|pick| pick[0])
                .max();

            let mut candidates = |need: &Requirement| {
                let versions = world[need.name[1..].parse::<usize>()?].iter().enumerate().rev();
                let candidate = |(at, (yanked, needs)): (usize, &Model)| {
                    let mut release =
                        Release::new(&need.name, semver::Version::new(at as u64 + 1, 0, 0), b"");
                    for (other, range) in needs {
                        let versions = format!(">={}, <={}", range.start(), range.end());
                        release.dependencies.insert(format!("p{other}"), versions);
                    }
                    Candidate { release, yanked: *yanked }
                };
                Ok(versions.map(candidate).collect())
            };
            let root = Requirement {
                name: "p0".into(),
                versions: VersionReq::STAR,
                registry: registry.clone(),
            };
            let pick = resolve(&[root], &[], &mut candidates).unwrap().ok().map(|lock| {
                let major =
                    |p| lock.0.get(&format!("p{p}")).map_or(0, |one| one.release.version.major);
                (0..PLUGINS).map(major).collect::<Vec<_>>()
            });
            assert_eq!(pick.as_ref().map(|pick| pick[0]), newest, "seed {seed}");
            assert!(pick.as_deref().is_none_or(valid), "seed {seed}");
            solved += usize::from(pick.is_some());
        }
        assert!((50..480).contains(&solved), "both outcomes must be common: {solved}");
    }
}
