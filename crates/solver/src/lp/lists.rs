//! Many short lists in one allocation: the rows of a sparse matrix.

use std::ops::Index;

/// A list of lists, which grows only at its end.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
    items: Vec<T>,
    /// List `i` has the items from `starts[i]` to `starts[i + 1]`.
    starts: Vec<usize>,
}

impl<T> Default for Lists<T> {
    fn default() -> Lists<T> {
        Lists { items: Vec::new(), starts: vec![0] }
    }
}

impl<T> Lists<T> {
    /// `count` lists, each with the items that `filed` assigns to it, in their order.
    pub fn grouped(count: usize, filed: impl Iterator<Item = (usize, T)> + Clone) -> Lists<T>
    where
        T: Clone + Default,
    {
        let mut starts = vec![0; count + 2];
        filed.clone().for_each(|(list, _)| starts[list + 2] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut items = vec![T::default(); starts[count + 1]];
        for (list, item) in filed {
            items[starts[list + 1]] = item;
            starts[list + 1] += 1;
        }
        starts.pop();
        Lists { items, starts }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.starts.truncate(1);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of items in all lists.
    pub fn total(&self) -> usize {
        self.items.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.starts[..])
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    /// Every item, with the position of its list.
    pub fn entries(&self) -> impl Iterator<Item = (usize, &T)> + Clone {
        self.iter().enumerate().flat_map(|(at, list)| list.iter().map(move |item| (at, item)))
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}
