//! A model, and the ways to read one.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use pvas_formats::MAX_FILE_BYTES;
use pvas_grammar::GrammarError;
use pvas_model::{Grammar, System, Target};

use crate::{Error, Format, Int, Kind, Note, ReadOptions};

/// A pushdown system, a net, a grammar or a program. Clones share their data.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) inner: Arc<pvas_formats::Model>,
    /// Whether the caller has set the targets, if only to some that no configuration meets.
    retargeted: bool,
    /// The name that it was read under, and the net that was chosen.
    origin: Arc<(String, Option<String>)>,
}

impl Model {
    /// Reads a file. Its extension gives the format, or else its content.
    pub fn open(path: impl AsRef<Path>) -> Result<Model, Error> {
        Model::open_with(path, &ReadOptions::default())
    }

    /// Reads a file, with a chosen format or net, or with other initial values.
    pub fn open_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Model, Error> {
        let path = path.as_ref();
        Model::read(File::open(path).map_err(Error::io)?, &path.to_string_lossy(), options)
    }

    /// Reads a model in any common encoding. `name` appears in errors, and its extension gives
    /// the format unless `options` does.
    pub fn read(source: impl Read, name: &str, options: &ReadOptions) -> Result<Model, Error> {
        let bytes = read_past(source, MAX_FILE_BYTES)?;
        let model = pvas_formats::read(&bytes, name, options).map_err(Error::read)?;
        let origin = Arc::new((name.into(), options.net.clone()));
        Ok(Model { inner: Arc::new(model), retargeted: false, origin })
    }

    /// Reads a model from its text.
    pub fn parse(text: &str, format: Format) -> Result<Model, Error> {
        Model::read(text.as_bytes(), "<text>", &format.into())
    }

    /// What the model was written as.
    pub fn kind(&self) -> Kind {
        self.inner.kind
    }

    /// The format that it was read in.
    pub fn format(&self) -> Format {
        self.inner.format
    }

    /// Its kind and size, as in "A net with 5 places and 4 transitions". The wording may change.
    pub fn summary(&self) -> String {
        pvas_words::Names::new(&self.inner).measure()
    }

    /// What a user should be told along with any answer, such as parts of the file that were
    /// ignored.
    pub fn notes(&self) -> &[Note] {
        &self.inner.notes
    }

    /// The counters' unique names, in the order of their declaration. In PNML they are place ids.
    pub fn counters(&self) -> impl Iterator<Item = &str> {
        let shown = self.system().counters.iter().filter(|counter| !counter.hidden);
        shown.map(|counter| counter.name.as_str())
    }

    /// The values that replaced the file's own, each under its unique name.
    pub fn settings(&self) -> &[(String, Int)] {
        &self.inner.set
    }

    /// The model as it is read with these values too. It has its file's own targets.
    ///
    /// ```
    /// # use pvas::{Model, Options};
    /// let model = Model::open("examples/double.pvas")?.with_settings([("x", 20.into())])?;
    /// assert_eq!(model.bounds(&Options::new())?.bound("x").unwrap().to_string(), "42");
    /// # Ok::<(), pvas::Error>(())
    /// ```
    pub fn with_settings(
        &self,
        values: impl IntoIterator<Item = (impl Into<String>, Int)>,
    ) -> Result<Model, Error> {
        let ((name, net), mut options) = (&*self.origin, ReadOptions::from(self.format()));
        (options.net, options.set) = (net.clone(), self.inner.set.clone());
        options.set.extend(values.into_iter().map(|(name, value)| (name.into(), value)));
        // The text is decoded already, and the mark overrules an XML declaration that says otherwise.
        Model::read("\u{feff}".as_bytes().chain(self.inner.source.as_bytes()), name, &options)
    }

    /// Whether [`cover`](Model::cover) has a target to ask about.
    pub fn has_target(&self) -> bool {
        self.retargeted || !self.system().targets.is_empty()
    }

    /// The model with these targets in place of its own. Each is written as `at open, x >= 3`,
    /// or as a LoLA formula `EF (…)`; reaching any one of them counts.
    ///
    /// ```
    /// # use pvas::{Format, Model, Options};
    /// let model = Model::parse("counters x = 0\nstart p\np -> q : x += 2", Format::Pvas)?;
    /// let answer = model.with_targets(["at q, x >= 3"])?.cover(&Options::new())?;
    /// assert_eq!(answer.coverable(), Some(false));
    /// # Ok::<(), pvas::Error>(())
    /// ```
    pub fn with_targets(
        self,
        targets: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Model, Error> {
        let mut all = Vec::new();
        for text in targets {
            let parsed = pvas_formats::parse_target(&self.inner, text.as_ref());
            all.extend(parsed.map_err(Error::read)?);
        }
        Ok(self.retargeted(all))
    }

    /// The model with the target in a file, such as LoLA's `.formula`, in place of its own.
    pub fn with_target_file(self, path: impl AsRef<Path>) -> Result<Model, Error> {
        let name = path.as_ref().to_string_lossy();
        let file = File::open(&path).map_err(Error::io);
        let bytes = file.and_then(|file| read_past(file, MAX_FILE_BYTES));
        let bytes = bytes.map_err(|error| Error::new(error.kind(), format!("{name}: {error}")))?;
        let (targets, notes) =
            pvas_formats::read_formula(&self.inner, &bytes, &name).map_err(Error::read)?;
        let mut model = self.retargeted(targets);
        Arc::make_mut(&mut model.inner).notes.extend(notes);
        Ok(model)
    }

    /// The model in the form that these targets speak of: a program's lines may need states of
    /// their own.
    pub(crate) fn fitted(mut self, targets: &[Target]) -> Model {
        if self.inner.program.as_ref().is_some_and(|map| map.is_split() != map.needs_split(targets))
        {
            let inner = Arc::make_mut(&mut self.inner);
            // They speak of the other form.
            inner.queries.clear();
            inner.program.iter_mut().for_each(|map| map.fit(&mut inner.system, targets));
        }
        self
    }

    fn retargeted(mut self, targets: Vec<Target>) -> Model {
        self = self.fitted(&targets);
        let inner = Arc::make_mut(&mut self.inner);
        if let Some(grammar) = &mut inner.grammar {
            grammar.targets.clone_from(&targets);
        }
        inner.system.targets = targets;
        inner.target_error = None;
        self.retargeted = true;
        self
    }

    /// The name that it was read under.
    pub(crate) fn name(&self) -> &str {
        &self.origin.0
    }

    pub(crate) fn system(&self) -> &System {
        &self.inner.system
    }

    /// The model's own grammar, or else one whose words are its runs.
    pub(crate) fn grammar(&self) -> Result<Grammar, GrammarError> {
        self.inner.grammar.clone().map_or_else(|| pvas_grammar::to_grammar(self.system()), Ok)
    }

    /// The targets, or why there are none.
    pub(crate) fn targets(&self) -> Result<&[Target], Error> {
        match &self.inner.target_error {
            Some(error) => Err(Error::read(error.clone())),
            None if self.has_target() => Ok(&self.system().targets),
            None => Err(Error::request("the model has no target; give one with --target")),
        }
    }
}

/// Reads to the end, or to one byte past `limit`: enough to tell that the limit is passed.
pub(crate) fn read_past(source: impl Read, limit: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::with_capacity(1 << 16);
    source.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(Error::io)?;
    Ok(bytes)
}
