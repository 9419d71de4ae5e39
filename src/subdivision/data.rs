//! The caller's data on one kind of element.

use crate::dcel::{Id, Table};

/// Holds a value for every element that is there. One that has been removed may have none.
#[derive(Clone, Debug)]
pub(super) struct Data<I, T>(Table<I, Option<T>>);

impl<I: Id, T> Data<I, T> {
    /// The data of an element that is there.
    pub fn of(&self, id: I) -> &T {
        self.0[id].as_ref().expect("every element has data")
    }

    pub fn get_mut(&mut self, id: I) -> Option<&mut T> {
        self.0.get_mut(id.get())?.as_mut()
    }

    pub fn push(&mut self, value: T) {
        self.0.push(Some(value));
    }

    /// Gives the default to the elements added since the last time.
    pub fn grow(&mut self, count: usize)
    where
        T: Default,
    {
        self.0.resize_with(count, || Some(T::default()));
    }

    /// New data for `count` ids, from the elements among them that are there.
    pub fn from_fn(count: usize, value: impl FnMut(I) -> Option<T>) -> Self {
        Self(I::up_to(count).map(value).collect())
    }
}
