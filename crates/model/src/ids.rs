//! Typed indices.

/// Declares a `u32` index type with `new` and `index`.
#[macro_export]
macro_rules! index_type {
    ($(#[$attribute:meta])* $visibility:vis $name:ident) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub u32);

        impl $name {
            /// The id of the item at `index`, which must fit 32 bits.
            #[inline]
            $visibility fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("an index fits 32 bits"))
            }

            /// The item's position in its list.
            #[inline]
            $visibility fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type! {
    /// A counter, or a place of a net.
    #[derive(serde::Serialize, serde::Deserialize)]
    #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
    pub CounterId
}
index_type! {
    /// A control state.
    #[derive(serde::Serialize, serde::Deserialize)]
    #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
    pub StateId
}
index_type! {
    /// A stack symbol.
    #[derive(serde::Serialize, serde::Deserialize)]
    pub SymbolId
}
index_type! {
    /// A rule of a [`System`](crate::System).
    #[derive(serde::Serialize, serde::Deserialize)]
    #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
    pub RuleId
}
index_type! {
    /// An edge of a [`Machine`](crate::Machine).
    #[derive(serde::Serialize, serde::Deserialize)]
    #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
    pub EdgeId
}
