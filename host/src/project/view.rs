//! A view as it is declared, in a project or in a composite.

use perspect_sdk::Feature;

use super::literal;
use super::node::{Name, Node};
use crate::problem::Problem;

#[derive(Debug, Clone)]
pub struct ViewDef {
    pub name: Name,
    pub origin: Origin,
    pub from: Vec<Name>,
    pub params: Vec<(Name, Node)>,
}

#[derive(Debug, Clone)]
pub enum Origin {
    /// `files` holds the model and then any further files that the importer may read.
    Import {
        files: Vec<Name>,
        op: Option<Name>,
    },
    Operator(Name),
    Written(Vec<Feature>),
}

impl ViewDef {
    pub fn new(name: Name, origin: Origin) -> Self {
        Self { name, origin, from: Vec::new(), params: Vec::new() }
    }

    /// Reads the `views` table under `parent`.
    pub fn all(parent: &Node) -> Result<Vec<Self>, Problem> {
        parent.table("views")?.iter().map(|(name, node)| Self::read(name, node)).collect()
    }

    fn read(name: &Name, node: &Node) -> Result<Self, Problem> {
        check_name(name)?;
        let origin = if let Some(model) = node.optional("import", Node::path)? {
            node.only(&["import", "files", "op", "params"])?;
            let files = [vec![model], node.list("files", Node::path)?].concat();
            Origin::Import { files, op: node.optional("op", Node::name)? }
        } else if node.get("features").is_some() {
            Origin::Written(node.only(&["features"])?.list("features", written)?)
        } else {
            node.only(&["op", "from", "params", "import", "features"])?;
            let missing = || {
                name.place.problem(format_args!(
                    "view `{}` needs `op`, `import` or `features`",
                    name.text
                ))
            };
            Origin::Operator(node.optional("op", Node::name)?.ok_or_else(missing)?)
        };
        Ok(Self {
            name: name.clone(),
            origin,
            from: node.list("from", Node::name)?,
            params: node.table("params")?.to_vec(),
        })
    }
}

fn written(node: &Node) -> Result<Feature, Problem> {
    let feature = literal::feature(node, &[])?;
    if feature.id.as_str().is_empty() {
        return Err(node.place.problem("a feature needs a `name` or an `id`"));
    }
    Ok(feature)
}

/// `/` is kept for inner views and `plugin/operator`, and `.` for `view.param`.
pub fn check_name(name: &Name) -> Result<(), Problem> {
    let allowed = |c: char| c.is_alphanumeric() || "-_ ".contains(c);
    if name.text.is_empty() || !name.text.chars().all(allowed) {
        let problem = name.place.problem(format_args!("`{}` cannot be a name", name.text));
        return Err(problem.hint("use letters, digits, `-` and `_`"));
    }
    Ok(())
}
