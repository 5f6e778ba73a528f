//! Sets of the rows in one block, as bits. The compiler turns their loops into vector instructions.

/// The bits in a cache line, and in the widest vector register.
pub const BLOCK_ROWS: usize = 512;

/// A set of a block's members.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Set([u64; BLOCK_ROWS / 64]);

impl Set {
    pub const EMPTY: Self = Self([0; _]);
    pub const FULL: Self = Self([u64::MAX; _]);

    /// The set of each single member. Writing one word of a set would stall the next read of all of it.
    const SINGLE: &[Self; BLOCK_ROWS] = &{
        let mut sets = [Self::EMPTY; BLOCK_ROWS];
        let mut member = 0;
        while member < BLOCK_ROWS {
            sets[member].0[member / 64] = 1 << (member % 64);
            member += 1;
        }
        sets
    };

    #[inline(always)]
    pub fn add(&mut self, member: usize) {
        self.0.iter_mut().zip(&Self::SINGLE[member].0).for_each(|(word, other)| *word |= other);
    }

    #[inline(always)]
    pub fn intersect(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word &= other);
    }

    #[inline(always)]
    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |common, (word, other)| common | word & other) != 0
    }
}

/// Which of 32 consecutive places in a column hold members, and how many members come before them.
#[derive(Clone, Copy, Default)]
struct Span {
    held: u32,
    before: u32,
}

/// A block's members in the order of one column.
pub struct Column {
    spans: Vec<Span>,
    /// The set of the first `k` members, for each `k`.
    leading: Vec<Set>,
}

impl Column {
    /// Room for `members` members among `places` places.
    pub fn new(members: usize, places: usize) -> Self {
        Self { spans: vec![Span::default(); places.div_ceil(32)], leading: vec![Set::EMPTY; members + 1] }
    }

    /// The members that come before `place`.
    #[inline(always)]
    pub fn before(&self, place: u32) -> &Set {
        &self.leading[self.count_before(place)]
    }

    /// Tabulates members from their places.
    #[inline(always)]
    pub fn fill(&mut self, places: impl ExactSizeIterator<Item = u32> + Clone) {
        self.spans.fill(Span::default());
        for place in places.clone() {
            self.spans[place as usize / 32].held |= 1 << (place % 32);
        }
        let mut count = 0;
        for span in &mut self.spans {
            span.before = count;
            count += span.held.count_ones();
        }
        let mut order = [0u16; BLOCK_ROWS];
        for (member, place) in places.enumerate() {
            order[self.count_before(place)] = member as u16;
        }
        let mut set = Set::EMPTY;
        for (leading, &member) in self.leading[1..].iter_mut().zip(&order[..count as usize]) {
            set.add(member.into());
            *leading = set;
        }
    }

    #[inline(always)]
    fn count_before(&self, place: u32) -> usize {
        let span = self.spans[place as usize / 32];
        (span.before + (span.held & ((1 << (place % 32)) - 1)).count_ones()) as usize
    }
}
