//! The indices of a table.

pvas_model::index_type! {
    /// A fact of a [`Table`](crate::Table), numbered through all contexts.
    #[derive(serde::Serialize, serde::Deserialize)]
    #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
    pub FactId
}
pvas_model::index_type! {
    /// A context of a [`Table`](crate::Table).
    #[derive(serde::Serialize, serde::Deserialize)]
    #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
    pub ContextId
}
