//! Nested lists, stored flat as they are written, so that nothing recurses on their depth.

use std::sync::Arc;

use super::Result;
use super::{Context, Value};
use crate::algorithms::RootSet;

#[derive(Clone)]
pub enum Item {
    Open,
    /// Any value but a list.
    Leaf(Value),
    Close,
}

/// A balanced run of items, the outermost brackets included, and the roots that it lists if it is
/// all those of a polynomial.
#[derive(Clone)]
pub struct List(Arc<Vec<Item>>, Option<Arc<RootSet>>);

impl List {
    pub fn new(values: impl IntoIterator<Item = Value>, cx: &Context) -> Result<Self> {
        let mut items = vec![Item::Open];
        for value in values {
            match value {
                Value::List(list) => {
                    // Growing may double the vector.
                    cx.limits.charge(2 * size_of_val(list.items()))?;
                    items.extend_from_slice(list.items());
                }
                leaf => items.push(Item::Leaf(leaf)),
            }
        }
        items.push(Item::Close);
        Ok(Self(Arc::new(items), None))
    }

    pub fn of_roots(set: RootSet, cx: &Context) -> Result<Self> {
        let list = Self::new(set.roots.iter().map(|root| root.value().clone().into()), cx)?;
        Ok(Self(list.0, Some(Arc::new(set))))
    }

    pub fn roots(&self) -> Option<&RootSet> {
        self.1.as_deref()
    }

    pub fn items(&self) -> &[Item] {
        &self.0
    }

    pub fn leaves(&self) -> impl Iterator<Item = &Value> {
        self.0
            .iter()
            .filter_map(|item| if let Item::Leaf(value) = item { Some(value) } else { None })
    }

    /// The members of the outermost list.
    pub fn members(&self) -> Vec<Value> {
        let mut depth = 0;
        let ends_member = |item: &Item| {
            depth += i64::from(matches!(item, Item::Open)) - i64::from(matches!(item, Item::Close));
            depth == 0
        };
        let inner = &self.0[1..self.0.len() - 1];
        let member = |items: &[Item]| match items {
            [Item::Leaf(value)] => value.clone(),
            _ => Value::List(Self(Arc::new(items.to_vec()), None)),
        };
        inner.split_inclusive(ends_member).map(member).collect()
    }

    pub fn has_shape_of(&self, other: &Self) -> bool {
        let kinds = |list: &Self| list.0.iter().map(std::mem::discriminant).collect::<Vec<_>>();
        kinds(self) == kinds(other)
    }

    /// Replaces each leaf by its image, which may be a list.
    pub fn map(&self, cx: &Context, mut f: impl FnMut(&Value) -> Result<Value>) -> Result<Self> {
        cx.limits.charge(size_of_val(self.items()))?;
        let mut items = Vec::with_capacity(self.0.len());
        for item in self.items() {
            match item {
                Item::Leaf(value) => match f(value)? {
                    Value::List(list) => items.extend_from_slice(list.items()),
                    leaf => items.push(Item::Leaf(leaf)),
                },
                bracket => items.push(bracket.clone()),
            }
        }
        Ok(Self(Arc::new(items), None))
    }
}
