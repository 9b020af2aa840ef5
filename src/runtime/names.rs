//! Tables of names that the build script makes.

/// Names in sorted order. They are joined in one string, because a table of pointers would have to
/// be relocated at each start.
pub(super) struct SortedNames {
    pub text: &'static str,
    /// Where each name starts in `text`, and then where the last one ends.
    pub bounds: &'static [u32],
}

impl SortedNames {
    fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn get(&self, index: usize) -> &'static str {
        &self.text[self.bounds[index] as usize..self.bounds[index + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &'static str> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            match self.get(middle).cmp(name) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
                std::cmp::Ordering::Equal => return Some(middle),
            }
        }
        None
    }
}
