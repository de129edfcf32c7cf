//! Gmsh meshes in the ASCII formats 2.2 and 4.1.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::path::Path;

use helm_mesh::{Mesh, Point, Rectangle};

use crate::error::excerpt;
use crate::{Error, text};

/// Nodes this close to a side of the bounding rectangle, relative to its size, are put on it.
const SNAP: f64 = 1e-9;

/// A mesh with its physical groups. A group without a name is called by its number.
pub(crate) struct Named {
    /// Quadrilaterals are cut in two.
    pub mesh: Mesh,
    /// The names of each triangle.
    pub cells: Vec<Vec<String>>,
    /// The names of each line element, by its [`key`].
    pub lines: HashMap<[[u64; 2]; 2], Vec<String>>,
}

/// Identifies a segment by its ends, in either order.
pub(crate) fn key(ends: [Point; 2]) -> [[u64; 2]; 2] {
    let [a, b] = ends.map(|end| end.map(|x| (x + 0.0).to_bits()));
    [a.min(b), a.max(b)]
}

/// The words of one section. No count in the file is trusted: each item must be there to be read.
struct Words<'a> {
    file: &'a Path,
    lines: std::iter::Zip<std::ops::RangeFrom<usize>, std::str::Lines<'a>>,
    rest: std::str::SplitWhitespace<'a>,
    line: usize,
}

impl<'a> Words<'a> {
    fn section(file: &'a Path, text: &'a str, name: &str) -> Option<Self> {
        let mut lines = (1..).zip(text.lines());
        let (line, _) = lines.find(|(_, line)| line.trim().strip_prefix('$') == Some(name))?;
        Some(Self { file, lines, rest: "".split_whitespace(), line })
    }

    fn fault(&self, message: impl std::fmt::Display) -> Error {
        Error::input(self.file, Some(self.line), message)
    }

    fn next<T: std::str::FromStr>(&mut self) -> Result<T, Error> {
        loop {
            if let Some(word) = self.rest.next() {
                return word.parse().map_err(|_| {
                    self.fault(format!(
                        "expected a number, but found `{}`; export the mesh again",
                        excerpt(word)
                    ))
                });
            }
            let (line, text) = self
                .lines
                .next()
                .ok_or_else(|| self.fault("the file ends early; export the mesh again"))?;
            (self.line, self.rest) = (line, text.split_whitespace());
        }
    }

    fn list<T: std::str::FromStr>(&mut self, count: usize) -> Result<Vec<T>, Error> {
        (0..count).map(|_| self.next()).collect()
    }

    fn counted<T: std::str::FromStr>(&mut self) -> Result<Vec<T>, Error> {
        self.next().and_then(|count| self.list(count))
    }

    fn end_line(&mut self) -> String {
        self.rest.by_ref().collect::<Vec<_>>().join(" ")
    }
}

/// What the sections hold, by the file's own numbers.
#[derive(Default)]
struct Content {
    nodes: Vec<[f64; 3]>,
    places: HashMap<u64, usize>,
    /// The nodes and the physical groups of each line, triangle and quadrilateral.
    elements: Vec<(Vec<usize>, Vec<i64>)>,
}

impl Content {
    fn node(&mut self, words: &mut Words, tag: u64) -> Result<(), Error> {
        self.places.insert(tag, self.nodes.len());
        self.nodes.push([words.next()?, words.next()?, words.next()?]);
        words.end_line();
        Ok(())
    }

    fn element(&mut self, words: &mut Words, kind: u32, groups: Vec<i64>) -> Result<(), Error> {
        let count = match kind {
            15 => return words.next::<u64>().map(|_| ()),
            1..=3 => kind as usize + 1,
            _ => return Err(words.fault(format!("elements of type {kind} cannot be used; mesh in 2D, with first-order triangles or quadrilaterals"))),
        };
        let nodes = words
            .list::<u64>(count)?
            .iter()
            .map(|tag| self.places.get(tag).copied())
            .collect::<Option<_>>();
        self.elements.push((
            nodes.ok_or_else(|| {
                words.fault("an element names a node that does not exist; export the mesh again")
            })?,
            groups,
        ));
        Ok(())
    }

    fn version_2(&mut self, nodes: &mut Words, elements: &mut Words) -> Result<(), Error> {
        for _ in 0..nodes.next::<usize>()? {
            nodes.next().and_then(|tag| self.node(nodes, tag))?;
        }
        for _ in 0..elements.next::<usize>()? {
            let (_, kind, tags): (u64, _, Vec<i64>) =
                (elements.next()?, elements.next()?, elements.counted()?);
            self.element(
                elements,
                kind,
                tags.into_iter().take(1).filter(|&group| group != 0).collect(),
            )?;
        }
        Ok(())
    }

    fn version_4(
        &mut self,
        nodes: &mut Words,
        elements: &mut Words,
        entities: Option<Words>,
    ) -> Result<(), Error> {
        let mut groups: HashMap<(usize, i64), Vec<i64>> = HashMap::new();
        if let Some(mut words) = entities {
            for (dimension, count) in words.list::<usize>(4)?.into_iter().enumerate() {
                for _ in 0..count {
                    let (tag, _) =
                        (words.next()?, words.list::<f64>(if dimension == 0 { 3 } else { 6 })?);
                    groups.insert((dimension, tag), words.counted()?);
                    words.end_line();
                }
            }
        }
        for _ in 0..nodes.list::<u64>(4)?[0] {
            nodes.list::<i64>(3)?;
            nodes.counted()?.into_iter().try_for_each(|tag| self.node(nodes, tag))?;
        }
        for _ in 0..elements.list::<u64>(4)?[0] {
            let (entity, kind, count): (_, _, usize) =
                ((elements.next()?, elements.next()?), elements.next()?, elements.next()?);
            for _ in 0..count {
                elements.next::<u64>()?;
                self.element(elements, kind, groups.get(&entity).cloned().unwrap_or_default())?;
            }
        }
        Ok(())
    }

    /// The nodes in the `x`-`y` plane, or in the `x`-`z` plane if that is where the mesh lies.
    fn points(&self) -> Option<Vec<Point>> {
        let plane = |second: usize| {
            Rectangle::around(self.nodes.iter().map(|node| [node[0], node[second]]))
        };
        let second = [1, 2]
            .into_iter()
            .find(|&second| plane(3 - second).size()[1] <= SNAP * plane(second).diameter())?;
        let bounds = plane(second);
        let snap = |x: f64, axis: usize| {
            [bounds.min[axis], bounds.max[axis]]
                .into_iter()
                .find(|side| (x - side).abs() <= SNAP * bounds.diameter())
                .unwrap_or(x)
        };
        Some(self.nodes.iter().map(|node| [snap(node[0], 0), snap(node[second], 1)]).collect())
    }
}

/// Reads the mesh, and adds its text to the hash of a job's `contents`.
pub(crate) fn read(file: &Path, contents: &mut impl Hasher) -> Result<Named, Error> {
    let fault = |message: &str| Error::input(file, None, message);
    let text = text::decode(&text::read(file, text::LARGEST_FILE)?)
        .ok_or_else(|| fault("is binary; export the mesh as ASCII, in format 2.2 or 4.1"))?;
    text.hash(contents);
    let section = |name| Words::section(file, &text, name);
    let required = |name| {
        section(name).ok_or_else(|| {
            fault(&format!("has no ${name} section; give a Gmsh mesh in ASCII format 2.2 or 4.1"))
        })
    };
    let (mut format, mut content) = (required("MeshFormat")?, Content::default());
    match format.next::<f64>()? {
        2.0..3.0 => content.version_2(&mut required("Nodes")?, &mut required("Elements")?)?,
        4.1 => content.version_4(
            &mut required("Nodes")?,
            &mut required("Elements")?,
            section("Entities"),
        )?,
        version => {
            return Err(format.fault(format!(
                "format {version} cannot be read; export the mesh in format 2.2 or 4.1"
            )));
        }
    }
    let mut names: HashMap<(usize, i64), String> = HashMap::new();
    if let Some(mut words) = section("PhysicalNames") {
        for _ in 0..words.next::<usize>()? {
            names.insert((words.next()?, words.next()?), words.end_line().trim_matches('"').into());
        }
    }
    let points = content
        .points()
        .ok_or_else(|| fault("is not flat; mesh a surface in the x-y or the x-z plane"))?;

    let (mut triangles, mut cells, mut lines) =
        (Vec::new(), Vec::<Vec<String>>::new(), HashMap::<_, Vec<_>>::new());
    // Format 2.2 repeats an element for each group that it is in.
    let mut seen = HashMap::new();
    for (nodes, groups) in content.elements {
        let named = || {
            groups.iter().map(|group| {
                names
                    .get(&((nodes.len() - 1).min(2), group.abs()))
                    .cloned()
                    .unwrap_or(group.abs().to_string())
            })
        };
        let halves = match nodes[..] {
            [a, b] => {
                lines.entry(key([points[a], points[b]])).or_default().extend(named());
                continue;
            }
            [a, b, c, d] => halve([a, b, c, d], &points),
            _ => vec![[nodes[0], nodes[1], nodes[2]]],
        };
        for triangle in halves {
            let index = *seen.entry(triangle).or_insert(triangles.len());
            if index == triangles.len() {
                triangles.push(triangle);
                cells.push(Vec::new());
            }
            cells[index].extend(named());
        }
    }
    if triangles.is_empty() {
        return Err(fault(
            "has no triangles or quadrilaterals; put the surfaces in a physical group, and mesh in 2D",
        ));
    }
    Ok(Named {
        mesh: Mesh::from_triangles(&points, &triangles)
            .map_err(|error| fault(&error.to_string()))?,
        cells,
        lines,
    })
}

/// Cuts a quadrilateral along the diagonal that leaves the larger smaller half, which is the one
/// inside it if it is not convex.
fn halve([a, b, c, d]: [usize; 4], points: &[Point]) -> Vec<[usize; 3]> {
    let area = |corners: [usize; 3]| {
        helm_mesh::Cell::Triangle(corners.map(|corner| points[corner])).area()
    };
    let [first, second] = [[[a, b, c], [a, c, d]], [[a, b, d], [b, c, d]]];
    if area(first[0]) * area(first[1]) >= area(second[0]) * area(second[1]) {
        first.into()
    } else {
        second.into()
    }
}
