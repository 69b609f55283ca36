//! The classes of some strata, in order, found on all threads in bounded memory.
//!
//! A queue holds what is still to come, in order: classes, subtrees and checks. A round searches the
//! first few subtrees for a fixed number of steps, and puts in the place of each what it found and
//! the subtrees that are left of it. So the order does not depend on the threads.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use rug::Integer;

use super::class::{Coefficients, ExtensionClass};
use super::eisenstein::{Frame, Visit, Words};
use super::extensions::Stratum;
use super::relative::Relative;
use super::unramified::{Leader, Unramified};
use super::{count, norm};
use crate::error::{Error, Result};
use crate::exact::Field;
use crate::limbs::lock;
use crate::{budget, threads};

/// The steps of one search, and the searches of a round for each thread.
const STEPS: usize = 1024;
const SEARCHES: usize = 16;
/// A search does not start behind more than this many rounds' worth of classes.
const ROUNDS_AHEAD: usize = 4;

/// What the strata of one ramification index share.
struct Family {
    e: usize,
    field: Field,
    base: Unramified,
    leaders: Vec<Leader>,
    /// `None` over Q_p.
    relative: Option<Relative>,
}

impl Family {
    fn new(field: &Field, Stratum { e, f, .. }: Stratum) -> Result<Self> {
        let (relative, base) = match field.base() {
            None => (None, Unramified::new(field, f)?),
            Some(_) => Relative::new(field, e, f).map(|(relative, base)| (Some(relative), base))?,
        };
        Ok(Self { e, field: field.clone(), leaders: base.leaders(e)?, base, relative })
    }
}

enum Start {
    /// The polynomials whose first digit is the leader with this number.
    Leader(usize),
    Frame(Box<Frame>),
}

struct Search {
    family: Arc<Family>,
    stratum: Stratum,
    start: Start,
}

enum Item {
    Classes(std::vec::IntoIter<ExtensionClass>),
    Search(Search),
    /// The end of a stratum.
    Check(Stratum),
    Failure(Error),
}

pub(super) struct Stream<S> {
    field: Field,
    /// `None` after an error.
    strata: Option<S>,
    family: Option<Arc<Family>>,
    queue: VecDeque<Item>,
    /// The fields in the classes that have been given since the last check.
    fields: u128,
}

impl<S: Iterator<Item = Stratum>> Stream<S> {
    pub fn new(field: &Field, strata: S) -> Self {
        let (field, strata) = (field.clone(), Some(strata));
        Self { field, strata, family: None, queue: VecDeque::new(), fields: 0 }
    }

    /// Queues the next stratum, if there is one.
    fn open(&mut self) -> Result<bool> {
        let Some(stratum) = self.strata.as_mut().and_then(S::next) else { return Ok(false) };
        let family = match self.family.take().filter(|family| family.e == stratum.e) {
            Some(family) => family,
            None => Arc::new(Family::new(&self.field, stratum)?),
        };
        let search = |i| Search { family: family.clone(), stratum, start: Start::Leader(i) };
        self.queue.extend((0..family.leaders.len()).map(search).map(Item::Search));
        self.queue.push_back(Item::Check(stratum));
        self.family = Some(family);
        Ok(true)
    }

    fn round(&mut self) {
        let width = match threads::count() {
            1 => 1,
            count => count * SEARCHES,
        };
        let (mut head, mut searches, mut held) = (Vec::new(), Vec::new(), 0);
        while searches.len() < width
            && held < ROUNDS_AHEAD * width * STEPS
            && let Some(item) = self.queue.pop_front()
        {
            head.push(match item {
                Item::Search(search) => {
                    searches.push(Mutex::new(Some(search)));
                    None
                }
                Item::Classes(ref classes) => {
                    held += classes.len();
                    Some(item)
                }
                _ => Some(item),
            });
        }
        let mut found = threads::map(&searches, |search| {
            let items = lock(search).take().map_or(Ok(Vec::new()), Search::run);
            items.unwrap_or_else(|error| vec![Item::Failure(error)])
        });
        for item in head.into_iter().rev() {
            let items = item.map_or_else(|| found.pop().unwrap_or_default(), |item| vec![item]);
            items.into_iter().rev().for_each(|item| self.queue.push_front(item));
        }
    }

    fn advance(&mut self) -> Result<Option<ExtensionClass>> {
        while !self.queue.is_empty() || self.open()? {
            budget::poll()?;
            match &mut self.queue[0] {
                Item::Search(_) => {
                    self.round();
                    continue;
                }
                Item::Classes(classes) => {
                    if let Some(class) = classes.next() {
                        let degree = class.stratum.e * class.stratum.f;
                        self.fields += (degree / class.automorphisms) as u128;
                        return Ok(Some(class));
                    }
                }
                Item::Check(stratum) => {
                    let expected = count::fields_of(&self.field, *stratum)?;
                    if expected != std::mem::take(&mut self.fields) {
                        return Err(Error::domain("extensions", "the list fails the mass formula"));
                    }
                }
                Item::Failure(error) => return Err(error.clone()),
            }
            self.queue.pop_front();
        }
        Ok(None)
    }
}

impl<S: Iterator<Item = Stratum>> Iterator for Stream<S> {
    type Item = Result<ExtensionClass>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance()
            .inspect_err(|_| (self.strata, self.queue) = (None, VecDeque::new()))
            .transpose()
    }
}

impl Search {
    /// The classes that a few steps find, and then the subtrees that are left.
    fn run(self) -> Result<Vec<Item>> {
        let Self { family, stratum, start } = self;
        let (Family { e, field, base, leaders, relative }, depth) = (&*family, stratum.depth);
        budget::reserve((e * base.index * base.degree()).saturating_mul(2 * size_of::<Integer>()))?;
        let mut visit = match start {
            Start::Frame(frame) => Visit::Inner(frame),
            // A tame field is that of a binomial.
            Start::Leader(i) if depth == 0 => {
                Visit::Leaf(base.binomial(*e, &leaders[i].digit), leaders[i].symmetries)
            }
            Start::Leader(i) => {
                let digit = &leaders[i].digit;
                Frame::root(&Arc::new(Words::new(base, *e, digit, digit)?), depth)?
            }
        };
        let (mut classes, mut stack) = (Vec::new(), Vec::new());
        for step in 0.. {
            budget::poll()?;
            match visit {
                Visit::Leaf(tail, automorphisms) => {
                    let coefficients = match relative {
                        None => Coefficients::Integers(norm::absolute(base, tail)?),
                        Some(it) => Coefficients::Coordinates(it.polynomial(&tail, stratum)?),
                    };
                    let base = field.clone();
                    classes.push(ExtensionClass { base, coefficients, stratum, automorphisms });
                }
                Visit::Inner(frame) => stack.push(frame),
                Visit::Pruned => {}
            }
            let Some(mut frame) = stack.pop_if(|_| step < STEPS) else { break };
            visit = frame.advance()?;
            if !frame.is_spent() {
                stack.push(frame);
            }
        }
        let rest = |frame| Self { family: family.clone(), stratum, start: Start::Frame(frame) };
        let rest = stack.into_iter().rev().map(rest).map(Item::Search);
        Ok(std::iter::once(Item::Classes(classes.into_iter())).chain(rest).collect())
    }
}
