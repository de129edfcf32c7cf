//! Delimited text, as people and spreadsheets save it.

use std::path::Path;

use crate::Error;
use crate::error::excerpt;

/// One line that holds something.
pub(crate) struct Row {
    pub line: usize,
    pub fields: Vec<String>,
}

/// The rows of a file, from the first that is data.
pub(crate) struct Table<'a> {
    file: &'a Path,
    /// The titles and headers above the data.
    pub headings: Vec<Row>,
    pub rows: Vec<Row>,
    decimal_comma: bool,
}

fn parse(field: &str, decimal_comma: bool) -> Option<f64> {
    field.parse().ok().or_else(|| {
        // A typeset minus sign, and Fortran's exponent.
        let plain = field.replace('\u{2212}', "-").replace(['D', 'd'], "e");
        if decimal_comma { plain.replace(',', ".") } else { plain }.parse().ok()
    })
}

/// What separates the fields of a line of data; `None` for blanks.
fn delimiter(line: &str) -> Option<u8> {
    // In `1,5 2,5` the commas are decimal, and in `1.5, 2.5` they are not.
    let spaced = |field: &str| {
        let words = || field.split_whitespace();
        words().count() > 1 && words().all(|word| word.parse::<f64>().is_ok())
    };
    let separates = |mark: &u8| {
        line.trim().contains(char::from(*mark)) && !(*mark == b',' && line.split(',').any(spaced))
    };
    let tabs_pad = line.contains(",\t");
    [b';', b'|', b'\t', b',']
        .into_iter()
        .filter(|&mark| !(tabs_pad && mark == b'\t'))
        .find(separates)
}

fn split(line: &str, delimiter: Option<u8>) -> Vec<String> {
    let clean = |field: &str| field.trim().trim_matches(['"', '\'']).trim().to_string();
    let mut fields: Vec<String> = match delimiter {
        None => line.split_whitespace().map(clean).collect(),
        Some(mark) if !line.contains('"') => line.split(char::from(mark)).map(clean).collect(),
        Some(mark) => {
            let mut reader = csv::ReaderBuilder::new()
                .delimiter(mark)
                .has_headers(false)
                .from_reader(line.as_bytes());
            reader
                .records()
                .flatten()
                .next()
                .map(|record| record.iter().map(clean).collect())
                .unwrap_or_default()
        }
    };
    fields.truncate(fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
    fields
}

/// A spreadsheet's errors start with `#` too, but they are cells of a row that must not be dropped.
fn is_comment(line: &str) -> bool {
    const ERRORS: [&str; 9] = ["N/A", "DIV/0", "VALUE", "REF", "NAME", "NUM", "NULL", "NV", "WERT"];
    let is_error = |rest: &str| {
        ERRORS
            .iter()
            .filter_map(|name| rest.strip_prefix(name))
            .any(|rest| rest.starts_with(['!', '?', ',', ';', '\t']))
    };
    line.trim_start().strip_prefix(['#', '%']).is_some_and(|rest| !is_error(rest))
}

impl<'a> Table<'a> {
    /// Splits text into rows. Empty rows and comments, which start with `#` or `%`, are left out.
    pub fn new(file: &'a Path, text: &str) -> Result<Self, Error> {
        // The last lines vote on the layout, so that neither a title nor one slip decides it.
        let is_data =
            |line: &&str| !is_comment(line) && line.contains(|c: char| c.is_ascii_digit());
        let sample: Vec<&str> = text.lines().rev().filter(is_data).take(9).collect();
        let votes = |mark: &Option<u8>| {
            2 * sample.iter().filter(|line| delimiter(line) == *mark).count()
                + usize::from(mark.is_some())
        };
        let mark = sample.iter().rev().map(|line| delimiter(line)).max_by_key(votes).flatten();
        let width = sample.first().map_or(0, |line| split(line, mark).len());
        let (mut headings, mut rows) = (Vec::new(), Vec::new());
        for (index, line) in text.lines().enumerate() {
            let row = Row {
                line: index + 1,
                fields: split(
                    if is_comment(line) {
                        line.trim_start_matches([' ', '#', '%'])
                    } else {
                        line.trim_start_matches(' ')
                    },
                    mark,
                ),
            };
            let numbers = row.fields.iter().filter(|field| parse(field, true).is_some()).count();
            // A row of data with a slip in it must not pass for a title.
            let title = numbers == 0
                || (row.fields.len() != width && parse(&row.fields[0], true).is_none());
            match (row.fields.is_empty(), rows.is_empty() && (title || is_comment(line))) {
                (false, true) => headings.push(row),
                (false, false) if !is_comment(line) => rows.push(row),
                _ => (),
            }
        }
        if rows.is_empty() {
            return Err(Error::input(
                file,
                None,
                "holds no rows of numbers; check that it is the right file",
            ));
        }
        // Spreadsheets whose data starts in a later column save empty ones before it.
        let margin = rows
            .iter()
            .filter_map(|row| row.fields.iter().position(|field| !field.is_empty()))
            .min()
            .unwrap_or(0);
        for row in headings.iter_mut().chain(&mut rows) {
            row.fields.drain(..margin.min(row.fields.len()));
        }
        let mut table = Self { file, headings, rows, decimal_comma: false };
        table.decimal_comma = table.has_decimal_commas(mark == Some(b';'))?;
        Ok(table)
    }

    /// Whether commas within numbers are decimal, unless they might as well group thousands.
    fn has_decimal_commas(&self, semicolons: bool) -> Result<bool, Error> {
        let numbers = || {
            self.rows.iter().flat_map(|row| row.fields.iter().map(move |field| (row.line, field)))
        };
        let with = |mark: char| {
            numbers().filter(move |(_, field)| field.contains(mark) && parse(field, true).is_some())
        };
        let Some((line, field)) = with(',').next() else { return Ok(false) };
        let groups = |field: &str| {
            let (head, tail) = field.trim_start_matches('-').split_once(',').unwrap_or_default();
            (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3
        };
        if with('.').next().is_some() || (!semicolons && with(',').all(|(_, field)| groups(field)))
        {
            let message = format!(
                "the comma in `{}` could be decimal or group thousands; save the file with decimal points and no grouping",
                excerpt(field)
            );
            return Err(Error::input(self.file, Some(line), message));
        }
        Ok(true)
    }

    /// A fault in a row.
    pub fn fault(&self, row: &Row, message: impl std::fmt::Display) -> Error {
        Error::input(self.file, Some(row.line), message)
    }

    /// The number in a column, counted from 0.
    pub fn number(&self, row: &Row, column: usize) -> Result<f64, Error> {
        let field = row.fields.get(column).map_or("", String::as_str);
        parse(field, self.decimal_comma).ok_or_else(|| {
            let found = if field.is_empty() {
                "is empty".into()
            } else {
                format!("holds `{}`", excerpt(field))
            };
            self.fault(row, format!("column {} {found}; put a plain number there", column + 1))
        })
    }
}
