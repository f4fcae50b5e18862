//! What the checker and the editor are told of these bindings.

use std::sync::Arc;

use phiscript::{Engine, Handle, Host, Rest, State, methods};

#[derive(Host, Clone)]
#[phi(constructor, instances(Cell<i64> as Counter))]
struct Cell<T> {
    /// What it holds.
    pub value: T,
    pub label: Option<String>,
}

#[methods(instances(Cell<i64>))]
impl<T: Clone + Send + Sync> Cell<T> {
    /// The most that it holds.
    pub const MOST: u8 = 1;

    pub fn set(&mut self, value: T, _log: State<Vec<String>>, also: Rest<T>) -> Option<&mut Self> {
        self.value = also.into_iter().last().unwrap_or(value);
        Some(self)
    }

    pub async fn load(&self, from: impl AsRef<str>) -> Result<Arc<Self>, String> {
        Err(from.as_ref().to_owned())
    }

    pub fn each(&self) -> impl Iterator<Item = &T> {
        std::iter::once(&self.value)
    }

    pub fn same(this: Handle<Self>) -> Handle<Self> {
        this
    }
}

#[derive(Host)]
struct Frame<'a> {
    /// The one in view.
    pub cell: &'a mut Cell<i64>,
    pub last: Option<&'a Cell<i64>>,
    pub title: &'a str,
}

fn engine() -> Engine {
    let mut engine = Engine::new();
    engine.register::<Cell<i64>>();
    engine.declare_lent::<Frame>("frame");
    engine.set("paths", super::modules::paths::module()).unwrap();
    engine
}

#[test]
fn the_api_has_their_types_and_documentation() {
    let api = engine().api().unwrap();
    for part in [
        "let frame: Frame\n",
        "  /// The one in view.\n  var cell: Counter\n  let last: Counter?\n  let title: String\n",
        "  call(value: Int, label?: String?) -> Counter\n  /// The most that it holds.\n  static let MOST: Int\n",
        "  fn set(value: Int, ...also: Int) -> Counter?\n",
        "  fn load(from: String) -> Counter\n  fn each() -> List<Int>\n  fn same() -> Counter\n",
        "/// Paths as text.\nmodule paths {\n",
        "  let Entry: \"type Entry\"\n",
        "  /// What is between the parts.\n  let SEPARATOR: String\n",
        "  /// The last part.\n  fn name(path: String) -> String?\n",
        "  module web {\n    fn is_absolute(url: String) -> Bool\n  }\n",
    ] {
        assert!(api.contains(part), "{part}\n{}", &api[api.find("type Counter").unwrap()..][..600]);
    }
}

#[test]
fn the_checker_finds_mistakes_and_nothing_else() {
    let mut engine = engine();
    let mut messages = |source| -> Vec<String> {
        engine.check_strictly("a.phi", source).unwrap().iter().map(|it| it.message().to_owned()).collect()
    };
    let good = r#"frame.cell.value += Counter.MOST; frame.cell = Counter(value: 1); frame.cell = { value: 2 }
        frame.cell.set(1, 2, 3)?.value
        extend paths.Entry { get loud = self.name + "!" }
        [paths.Entry("a").loud, paths.Entry.root().name, paths.join("a", "b").len(), paths.web.is_absolute("a")]"#;
    assert_eq!(messages(good), [""; 0]);
    for (source, message) in [
        ("paths.nme(\"a\")", "has no attribute `nme`"),
        ("paths.name(1)", "needs String"),
        ("paths.Entry.root().nme", "Entry has no attribute `nme`"),
        ("Counter(valu: 1)", "`valu`"),
        ("frame.cell.set(1, \"2\")", "needs Int"),
        ("frame.title = \"a\"", "`title`"),
    ] {
        let found = messages(source);
        assert!(found.iter().any(|it| it.contains(message)), "{source}: {found:?}");
    }
}
