//! Finds, among many sparse vectors, one that lies below a given vector.
//!
//! Nothing rests on this file: the checker compares each candidate in full.

/// A trie of vectors. A vector is a list of keys in increasing order, each with a positive value.
#[derive(Debug)]
pub struct Subsets<K, V> {
    nodes: Vec<Branch<K, V>>,
    /// Scratch space: nodes to visit, each with the number of the query's cells that are used up.
    pending: Vec<(usize, usize)>,
    /// The number of nodes that searches have visited.
    visits: usize,
}

#[derive(Debug)]
struct Branch<K, V> {
    /// In order.
    children: Vec<(K, V, usize)>,
    /// The name of the vector that ends here.
    name: Option<usize>,
}

impl<K, V> Branch<K, V> {
    const EMPTY: Self = Branch { children: Vec::new(), name: None };
}

impl<K, V> Default for Subsets<K, V> {
    fn default() -> Self {
        Subsets { nodes: vec![Branch::EMPTY], pending: Vec::new(), visits: 0 }
    }
}

impl<K: Copy + Ord, V: Clone + Ord> Subsets<K, V> {
    /// Adds a vector under a name, and returns the name that it had before.
    pub fn insert(&mut self, cells: &[(K, V)], name: usize) -> Option<usize> {
        let mut at = 0;
        for (key, value) in cells {
            let fresh = self.nodes.len();
            let children = &mut self.nodes[at].children;
            match children.binary_search_by(|child| (child.0, &child.1).cmp(&(*key, value))) {
                Ok(found) => at = children[found].2,
                Err(gap) => {
                    children.insert(gap, (*key, value.clone(), fresh));
                    self.nodes.push(Branch::EMPTY);
                    at = fresh;
                }
            }
        }
        self.nodes[at].name.replace(name)
    }

    /// The name of a vector that is nowhere above `cells`, and that `accepts`.
    pub fn below(&mut self, cells: &[(K, V)], accepts: impl Fn(usize) -> bool) -> Option<usize> {
        self.pending.clear();
        self.pending.push((0, 0));
        while let Some((at, used)) = self.pending.pop() {
            self.visits += 1;
            let node = &self.nodes[at];
            if let Some(name) = node.name.filter(|&name| accepts(name)) {
                return Some(name);
            }
            let mut children = &node.children[..];
            for (position, (key, value)) in cells.iter().enumerate().skip(used) {
                children = &children[children.partition_point(|child| child.0 < *key)..];
                if children.is_empty() {
                    break;
                }
                let lower =
                    children.iter().take_while(|child| child.0 == *key && child.1 <= *value);
                self.pending.extend(lower.map(|child| (child.2, position + 1)));
            }
        }
        None
    }

    /// The number of nodes that searches have visited since the last call.
    pub fn take_visits(&mut self) -> usize {
        std::mem::take(&mut self.visits)
    }
}
