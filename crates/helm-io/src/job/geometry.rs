//! A problem on a mesh: physical names select media and boundary conditions.

use helm_mesh::{Face, Neighbour};
use helm_problem::{Condition, Geometry, Medium, Problem, Property};

use super::Reader;
use super::medium::PROPERTIES;
use super::node::Node;
use super::sources::SIDE_KEYS;
use crate::Error;
use crate::gmsh::{self, Named};

fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    names.map(String::as_str).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

impl Reader {
    pub(super) fn meshed_problem(&mut self, root: &Node, file: &Node) -> Result<Problem, Error> {
        let named = gmsh::read(&self.input(file)?, &mut self.contents)?;
        let medium = root.require("medium", "{ speed = 1500 }")?;
        medium.only(&[&PROPERTIES[..], &distinct(named.cells.iter().flatten())].concat())?;
        // Each table of a region in turn, and last the medium's own keys, for all other cells.
        let mut tables = medium.entries()?;
        tables.retain(|entry| !PROPERTIES.contains(&entry.0));
        let region = |names: &Vec<String>| {
            tables
                .iter()
                .position(|table| names.iter().any(|name| name == table.0))
                .unwrap_or(tables.len())
        };
        let regions: Vec<usize> = named.cells.iter().map(region).collect();
        let mut nodes: Vec<&Node> = tables.iter().map(|table| &table.1).collect();
        nodes.iter().try_for_each(|node| node.only(&PROPERTIES))?;
        nodes.extend(regions.contains(&tables.len()).then_some(&medium));

        let geometry = self.geometry(root, &named, regions)?;
        let mut property = |key: &str, absent: Option<f64>| -> Result<Option<Property>, Error> {
            if absent.is_some()
                && nodes.iter().chain([&&medium]).all(|node| node.get(key).is_none())
            {
                return Ok(None);
            }
            let each = nodes.iter().map(|node| match (node.get(key).or(medium.get(key)), absent) {
                (Some(value), _) => self.property(&value, key),
                (None, Some(value)) if value.is_infinite() => Ok(Property::uniform(value)),
                (None, _) => Err(node.fault(format!(
                    "`{key}` is missing; give it for every region, or once in [medium]"
                ))),
            });
            Property::by_region(&geometry, each.collect::<Result<_, _>>()?)
                .map(Some)
                .map_err(|error| medium.fault(error))
        };
        let mut whole = Medium::new(
            property("speed", None)?.ok_or_else(|| medium.fault("`speed` is missing; add it"))?,
        );
        (whole.density, whole.quality) =
            (property("density", Some(1.0))?, property("quality", Some(f64::INFINITY))?);
        Ok(Problem::on_mesh(geometry, whole))
    }

    /// A face takes the condition of its physical name, or else of its side, or else of `all`.
    fn geometry(
        &mut self,
        root: &Node,
        named: &Named,
        regions: Vec<usize>,
    ) -> Result<Geometry, Error> {
        let (table, mut walls) = (root.get("boundary"), Vec::new());
        if let Some(table) = &table {
            table.only(
                &[&["all"], &SIDE_KEYS.concat()[..], &distinct(named.lines.values().flatten())]
                    .concat(),
            )?;
            for (key, node) in table.entries()? {
                walls.push((key.to_string(), self.condition(&node)?));
            }
        }
        let (given, bounds) = (walls.len(), named.mesh.bounds());
        let names = |face: &Face| {
            named.lines.get(&gmsh::key(face.ends)).into_iter().flatten().map(String::as_str)
        };
        let keys: Vec<String> = walls.iter().map(|wall| wall.0.clone()).collect();
        let pick = |face: &Face| {
            let side = helm_mesh::Side::facing(face.normal());
            let on_side = face.ends.iter().all(|end| end[side.axis()] == bounds.position(side));
            let mut candidates = names(face)
                .chain(SIDE_KEYS[side as usize].iter().copied().filter(|_| on_side))
                .chain(["all"]);
            candidates
                .find_map(|name| keys.iter().position(|key| key == name))
                .or(on_side.then_some(given))
        };
        let (place, mut used) = (table.as_ref().unwrap_or(root), vec![false; given + 1]);
        for face in
            named.mesh.faces().iter().filter(|face| matches!(face.outer, Neighbour::Boundary(_)))
        {
            let ([x, y], name) =
                (face.centre().map(|x| x as f32), names(face).next().unwrap_or("all"));
            let unset = || {
                place.fault(format!("the boundary near ({x}, {y}) has no condition; add one to [boundary], as in {name} = \"neumann\""))
            };
            used[pick(face).ok_or_else(unset)?] = true;
        }
        if let Some(key) =
            keys.iter().zip(used).find(|(key, used)| !used && *key != "all").map(|entry| entry.0)
        {
            return Err(place.fault(format!(
                "`{key}` is on no boundary of the mesh; remove it, or cut the body out of the mesh"
            )));
        }
        walls.push(("default".into(), Condition::Open));
        Geometry::new(named.mesh.clone(), regions, walls, |face| pick(face).unwrap_or(given))
            .map_err(|error| place.fault(error))
    }
}
