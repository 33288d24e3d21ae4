//! The file's own numbers or names for vertices and items, and solutions written in them.

use std::collections::HashMap;

use misdp_io::text::{plain_integer, quote, whole_decimal};
use serde_json::{Value, json};

use crate::classes::renumbered;
use crate::error::require;
use crate::{Error, Rejection};

/// Names for a number of objects; without them, the objects are numbered from 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Labels {
    count: usize,
    names: Option<Vec<String>>,
    /// Every name is an integer in its usual spelling, and is written as a JSON number.
    numeric: bool,
}

impl Labels {
    pub(crate) fn numbered(count: usize) -> Self {
        Self { count, names: None, numeric: true }
    }

    /// `None` if a name repeats.
    pub(crate) fn named(names: Vec<String>) -> Option<Self> {
        let distinct = itertools::Itertools::all_unique(&mut names.iter());
        let numeric = names.iter().all(|name| plain_integer(name).is_some());
        distinct.then_some(Self { count: names.len(), names: Some(names), numeric })
    }

    /// The same objects under these names. `kind` is what the error calls one.
    pub(crate) fn renamed(&self, names: Vec<String>, kind: &str) -> Result<Self, Error> {
        let labels = Self::named(names).filter(|labels| labels.count == self.count);
        labels.ok_or_else(|| Error::invalid("names", format_args!("must hold a different name for each {kind}")))
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    pub(crate) fn text(&self, object: usize) -> String {
        self.names.as_ref().map_or_else(|| (object + 1).to_string(), |names| names[object].clone())
    }

    /// The label for a message.
    pub(crate) fn quoted(&self, object: usize) -> String {
        if self.numeric { self.text(object) } else { quote(&self.text(object)) }
    }

    pub(crate) fn all(&self) -> Vec<String> {
        (0..self.count).map(|object| self.text(object)).collect()
    }

    pub(crate) fn write_list(&self, objects: impl IntoIterator<Item = usize>) -> Value {
        let write = |object: usize| {
            let text = self.text(object);
            plain_integer(&text).filter(|_| self.numeric).map_or(Value::String(text), Value::from)
        };
        objects.into_iter().map(write).collect()
    }

    /// `{key: [members of class 0, members of class 1, ...]}`, with at least `classes` lists.
    pub(crate) fn write_classes(&self, key: &str, assignment: &[Option<usize>], classes: usize) -> Value {
        let mut members =
            vec![Vec::new(); assignment.iter().flatten().fold(classes, |most, class| most.max(class + 1))];
        for (object, class) in assignment.iter().enumerate() {
            if let Some(class) = *class {
                members[class].push(object);
            }
        }
        json!({ key: members.into_iter().map(|list| self.write_list(list)).collect::<Value>() })
    }

    /// As [`write_classes`](Self::write_classes), for classes that are alike: in order of their first members.
    pub(crate) fn write_unlabelled(&self, key: &str, assignment: &[Option<usize>]) -> Value {
        self.write_classes(key, &renumbered(assignment), 0)
    }

    /// The objects in the list under `key`; none may repeat.
    pub(crate) fn read_list(&self, json: &Value, key: &str) -> Result<Vec<usize>, Rejection> {
        Ok(self.read_lists(key, std::slice::from_ref(&json[key]))?.concat())
    }

    /// Each object's position among the lists under `key`.
    pub(crate) fn read_classes(&self, json: &Value, key: &str) -> Result<Vec<Option<usize>>, Rejection> {
        let mut assignment = vec![None; self.count];
        for (class, members) in self.read_lists(key, list(&json[key], key)?)?.into_iter().enumerate() {
            members.into_iter().for_each(|object| assignment[object] = Some(class));
        }
        Ok(assignment)
    }

    /// As [`read_classes`](Self::read_classes), when every object must appear.
    pub(crate) fn read_partition(&self, json: &Value, key: &str) -> Result<Vec<usize>, Rejection> {
        let missing = |object: usize| Rejection::new(format_args!("{} is missing from `{key}`", self.quoted(object)));
        let classes = self.read_classes(json, key)?.into_iter().enumerate();
        classes.map(|(object, class)| class.ok_or_else(|| missing(object))).collect()
    }

    /// The list `x`, in the order of the list `names` if there is one.
    pub(crate) fn read_vector(&self, json: &Value) -> Result<Vec<f64>, Rejection> {
        let listed = read_numbers(&json["x"], "x")?;
        Rejection::check_length(listed.len(), self.count)?;
        if json["names"].is_null() {
            return Ok(listed);
        }
        let order = self.read_list(json, "names")?;
        require!(order.len() == listed.len(), "`names` must name every variable");
        let mut x = vec![0.0; listed.len()];
        for (variable, entry) in order.into_iter().zip(listed) {
            x[variable] = entry;
        }
        Ok(x)
    }

    /// Finds an object by its label. `2.0` finds 2.
    pub(crate) fn finder(&self) -> impl Fn(&str) -> Option<usize> {
        let positions: HashMap<String, usize> = self.all().into_iter().zip(0..).collect();
        move |label| positions.get(label).or_else(|| positions.get(&whole_decimal(label)?.to_string())).copied()
    }

    fn read_lists(&self, key: &str, lists: &[Value]) -> Result<Vec<Vec<usize>>, Rejection> {
        let finder = self.finder();
        let mut seen = vec![false; self.count];
        let mut read = |label: &Value| {
            let text = label.as_str().map_or_else(|| label.to_string(), str::to_owned);
            let unknown =
                || Rejection::new(format_args!("`{key}` holds {}, which the instance does not have", quote(&text)));
            let object = finder(&text).ok_or_else(unknown)?;
            require!(!std::mem::replace(&mut seen[object], true), "`{key}` holds {} twice", self.quoted(object));
            Ok(object)
        };
        lists.iter().map(|labels| list(labels, key)?.iter().map(&mut read).collect()).collect()
    }
}

pub(crate) fn list<'a>(value: &'a Value, key: &str) -> Result<&'a [Value], Rejection> {
    value
        .as_array()
        .map(Vec::as_slice)
        .ok_or_else(|| Rejection::new(format_args!("the solution needs a list in `{key}`")))
}

/// The numbers in a list that stands under `key`.
pub(crate) fn read_numbers(value: &Value, key: &str) -> Result<Vec<f64>, Rejection> {
    let number =
        |entry: &Value| entry.as_f64().ok_or_else(|| Rejection::new(format_args!("`{key}` must hold numbers")));
    list(value, key)?.iter().map(number).collect()
}
