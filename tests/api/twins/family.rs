//! The host types under test. `family.phi` has their twins, and `schema.rs` tells the generator their fields.
//! `Serialize` gives the final Rust state, laid out as the twins export.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex, RwLock};

use anyhow::ensure;
use indexmap::IndexMap;
use phiscript::{Bytes, Callback, Context, Engine, Error, External, Host, Serde, TypeBuilder, Value};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::json;

use super::converted::{Note, Pad, note, text, texts};
use super::lending::Pool;

#[derive(Host, Clone, PartialEq, Serialize, Deserialize)]
#[phi(constructor)]
pub struct Pos {
    pub x: i64,
    pub y: f64,
}

#[phiscript::methods]
impl Pos {
    pub fn new(x: i64) -> Pos {
        Pos { x, y: 0.5 }
    }
}

#[derive(Host, Clone, Serialize)]
pub struct Item {
    #[phi(readonly)]
    pub serial: i64,
    pub n: i64,
    pub name: String,
    pub pos: Pos,
    pub tags: Vec<i64>,
}

#[phiscript::methods]
impl Item {
    pub fn new(n: i64) -> Item {
        Item { serial: n, n, name: "item".into(), pos: Pos::new(n), tags: vec![n, 1] }
    }

    pub fn bump(&mut self, by: i64) -> anyhow::Result<()> {
        ensure!(by >= 0, "cannot bump down");
        self.n += by;
        self.tags.push(by);
        Ok(())
    }

    pub fn hit(&mut self, other: &mut Item) {
        self.n += 1;
        other.n -= 1;
    }

    pub fn give(&self, other: &mut Item) {
        other.pos.x += self.n;
    }

    pub fn outranks(&self, other: &Item) -> bool {
        self.n > other.n
    }

    pub fn position(&self) -> Pos {
        self.pos.clone()
    }

    pub fn doubled(mut self) -> Item {
        self.n *= 2;
        self
    }

    pub fn update(&mut self, cx: &mut Context, change: Value) -> Result<(), Error> {
        cx.invoke(&change, (self,))
    }
}

#[derive(Host, Clone, Serialize)]
pub struct Enemy {
    #[phi(key)]
    pub id: i64,
    pub hp: i64,
    pub pos: Pos,
}

#[phiscript::methods]
impl Enemy {
    pub fn new(id: i64, hp: i64) -> Enemy {
        Enemy { id, hp, pos: Pos::new(hp) }
    }
}

#[derive(Host, Clone, Serialize)]
pub struct Node {
    pub n: i64,
    pub next: Option<Box<Node>>,
}

#[phiscript::methods]
impl Node {
    pub fn new(n: i64, next: Option<Node>) -> Node {
        Node { n, next: next.map(Box::new) }
    }
}

#[derive(Host, Clone, PartialEq, Deserialize)]
pub enum Event {
    Quit,
    Key(String),
    Move { to: Pos, speed: Option<i64> },
}

impl Serialize for Event {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = match self {
            Event::Quit => json!("Quit"),
            Event::Key(key) => json!({ "variant": "Key", "_0": key }),
            Event::Move { to, speed } => json!({ "variant": "Move", "to": to, "speed": speed }),
        };
        fields.serialize(serializer)
    }
}

/// What is behind the locks.
#[derive(Host, Clone, Serialize)]
pub struct Team {
    pub score: i64,
    pub lead: Item,
    pub spots: Vec<Pos>,
}

fn team(score: i64) -> Team {
    Team { score, lead: Item::new(score), spots: vec![Pos::new(score), Pos::new(0)] }
}

/// It is not `Clone`.
#[derive(Host, Serialize)]
pub struct Socket {
    pub fd: i64,
}

#[derive(Host, Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Id(pub u32);

/// It has only getters and setters.
#[derive(Host, Serialize)]
pub struct Request {
    own_headers: BTreeMap<String, String>,
    own_spot: Pos,
    own_items: Vec<Item>,
    own_first: Item,
    own_tags: Vec<i64>,
    own_level: i64,
}

#[phiscript::methods]
impl Request {
    #[phi(get)]
    pub fn headers(&self) -> &BTreeMap<String, String> {
        &self.own_headers
    }

    #[phi(set)]
    pub fn set_headers(&mut self, headers: BTreeMap<String, String>) {
        self.own_headers = headers;
    }

    #[phi(get)]
    pub fn spot(&self) -> Pos {
        self.own_spot.clone()
    }

    #[phi(set)]
    pub fn set_spot(&mut self, spot: Pos) {
        self.own_spot = spot;
    }

    #[phi(get)]
    pub fn items(&self) -> Vec<Item> {
        self.own_items.clone()
    }

    #[phi(set)]
    pub fn set_items(&mut self, items: Vec<Item>) {
        self.own_items = items;
    }

    #[phi(get)]
    pub fn first(&self) -> &Item {
        &self.own_first
    }

    #[phi(set)]
    pub fn set_first(&mut self, first: Item) {
        self.own_first = first;
    }

    #[phi(get)]
    pub fn tags(&self) -> Vec<i64> {
        self.own_tags.clone()
    }

    #[phi(set)]
    pub fn set_tags(&mut self, tags: Vec<i64>) -> anyhow::Result<()> {
        ensure!(tags.len() <= 4, "too many tags");
        self.own_tags = tags;
        Ok(())
    }

    #[phi(get)]
    pub fn level(&self) -> i64 {
        self.own_level
    }

    #[phi(set)]
    pub fn set_level(&mut self, level: i64) -> anyhow::Result<()> {
        ensure!(level <= 8, "the level is too high");
        self.own_level = level;
        Ok(())
    }

    #[phi(get)]
    pub fn origin(&self) -> Pos {
        Pos::new(self.own_level)
    }
}

type Handler = Callback<fn()>;

#[derive(Host, Default, Serialize)]
pub struct Button {
    pub clicks: i64,
    #[serde(skip)]
    pub on_click: Option<Handler>,
    #[serde(skip)]
    pub handlers: Vec<Handler>,
    #[serde(skip)]
    listener: Option<Box<Handler>>,
    /// Its count tells how many buttons have not been dropped.
    #[serde(skip)]
    _census: Arc<()>,
}

#[phiscript::methods]
impl Button {
    #[phi(skip)]
    pub fn new(census: &Arc<()>) -> Button {
        Button { _census: census.clone(), ..Button::default() }
    }

    pub fn listen(&mut self, listener: Handler) {
        self.listener = Some(Box::new(listener));
    }

    pub fn press(&mut self, cx: &mut Context) -> Result<(), Error> {
        self.listener.iter().try_for_each(|listener| listener.call(cx, ()))
    }
}

#[derive(Host, Serialize)]
pub struct World {
    pub count: i64,
    pub byte: u8,
    pub ratio: f32,
    pub flag: bool,
    pub left: Item,
    pub right: Box<Item>,
    pub boss: Option<Box<Item>>,
    #[phi(readonly)]
    pub home: Item,
    pub ints: Vec<i64>,
    pub ring: VecDeque<i64>,
    pub maybe: Option<Vec<i64>>,
    pub items: Vec<Item>,
    pub queue: VecDeque<Item>,
    pub grid: Vec<Vec<i64>>,
    pub paths: Vec<Vec<Pos>>,
    pub slots: Vec<Option<Pos>>,
    pub enemies: Vec<Enemy>,
    pub by_name: BTreeMap<String, Item>,
    pub counts: IndexMap<String, i64>,
    pub routes: IndexMap<String, Vec<Pos>>,
    pub owners: HashMap<Id, i64, BuildHasherDefault<DefaultHasher>>,
    pub pair: (Pos, i64),
    pub chain: Node,
    pub event: Event,
    pub events: Vec<Event>,
    pub request: Request,
    #[serde(serialize_with = "pointee")]
    pub team: Arc<Mutex<Team>>,
    #[serde(serialize_with = "pointee")]
    pub rival: Arc<Mutex<Team>>,
    #[serde(serialize_with = "pointee")]
    pub spare: Arc<RwLock<Team>>,
    #[phi(readonly)]
    #[serde(serialize_with = "pointee")]
    pub settings: Arc<RwLock<Team>>,
    #[phi(frozen)]
    #[serde(serialize_with = "pointee")]
    pub rules: Arc<RwLock<Team>>,
    #[phi(external)]
    pub peer: Option<Ipv4Addr>,
    #[phi(external)]
    pub peers: Vec<Ipv4Addr>,
    #[phi(as_string)]
    #[serde(serialize_with = "text")]
    pub code: Option<u64>,
    #[phi(as_string)]
    #[serde(serialize_with = "texts")]
    pub codes: Vec<u64>,
    #[phi(serde)]
    pub memo: Option<Note>,
    #[phi(serde)]
    pub notes: Vec<Note>,
    #[phi(serde)]
    pub table: Vec<Vec<i64>>,
    #[phi(serde, readonly)]
    pub motto: Note,
    pub socket: Option<Socket>,
    pub sockets: Vec<Socket>,
    #[serde(serialize_with = "pointees")]
    pub pinned: Vec<Arc<Socket>>,
    pub button: Button,
    #[serde(skip)]
    pub payload: Bytes,
    #[phi(skip)]
    #[serde(skip)]
    pub pool: Pool,
}

fn pointee<S: Serializer>(shared: &Arc<impl Serialize>, serializer: S) -> Result<S::Ok, S::Error> {
    (**shared).serialize(serializer)
}

fn pointees<S: Serializer>(shared: &[Arc<Socket>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(shared.iter().map(|socket| &**socket))
}

#[phiscript::methods]
impl World {
    #[phi(skip)]
    pub fn new(census: &Arc<()>) -> World {
        let spots = |xs: &[i64]| xs.iter().copied().map(Pos::new).collect::<Vec<_>>();
        World {
            count: 0,
            byte: 100,
            ratio: 0.1,
            flag: false,
            left: Item::new(1),
            right: Box::new(Item::new(2)),
            boss: Some(Box::new(Item::new(3))),
            home: Item::new(4),
            ints: vec![3, 1, 1, 2],
            ring: [5, 4, 6].into(),
            maybe: Some(vec![8, 7]),
            items: [7, 5, 6].map(Item::new).into(),
            queue: [9, 8, 10].map(Item::new).into(),
            grid: vec![vec![1, 2], vec![4, 3, 5], vec![6]],
            paths: vec![spots(&[2, 1]), spots(&[3, 4, 5])],
            slots: vec![Some(Pos::new(1)), Some(Pos::new(2)), None],
            enemies: vec![Enemy::new(1, 6), Enemy::new(2, 4), Enemy::new(3, 5)],
            by_name: [("b".into(), Item::new(11)), ("c".into(), Item::new(12))].into(),
            counts: [("c".into(), 1), ("b".into(), 2)].into(),
            routes: [("c".into(), spots(&[6, 7])), ("b".into(), spots(&[8, 9]))].into(),
            owners: [(Id(1), 2)].into_iter().collect(),
            pair: (Pos::new(5), 6),
            chain: Node::new(1, Some(Node::new(2, Some(Node::new(3, None))))),
            event: Event::Move { to: Pos::new(1), speed: None },
            events: vec![
                Event::Move { to: Pos::new(2), speed: Some(1) },
                Event::Key("a".into()),
                Event::Quit,
            ],
            request: Request {
                own_headers: [("b".into(), "a".into())].into(),
                own_spot: Pos::new(3),
                own_items: [14, 13].map(Item::new).into(),
                own_first: Item::new(15),
                own_tags: vec![2, 1, 3],
                own_level: 1,
            },
            team: Arc::new(team(21).into()),
            rival: Arc::new(team(22).into()),
            spare: Arc::new(team(23).into()),
            settings: Arc::new(team(24).into()),
            rules: Arc::new(team(25).into()),
            peer: None,
            peers: vec![address(1), address(2)],
            code: Some(7),
            codes: vec![3, 1, 2],
            memo: Some(note(16)),
            notes: [18, 17, 19].map(note).into(),
            table: vec![vec![2, 1], vec![3, 5, 4]],
            motto: note(20),
            socket: Some(Socket { fd: 1 }),
            sockets: vec![Socket { fd: 2 }, Socket { fd: 3 }],
            pinned: vec![Arc::new(Socket { fd: 4 })],
            button: Button::new(census),
            payload: b"ab".to_vec().into(),
            pool: Pool::new(),
        }
    }

    /// Removes an enemy and adds one, so the list is as long as before.
    pub fn respawn(&mut self, index: usize, id: i64) {
        if index < self.enemies.len() {
            self.enemies.remove(index);
        }
        self.enemies.push(Enemy::new(id, 9));
    }

    pub fn rank(&mut self) {
        self.enemies.sort_by_key(|enemy| enemy.hp);
    }

    pub fn is_team_locked(&self) -> bool {
        self.team.try_lock().is_err()
    }
}

fn address(last: u8) -> Ipv4Addr {
    Ipv4Addr::new(192, 0, 2, last)
}

#[derive(Deserialize)]
struct Binding {
    action: Option<String>,
}

/// Makes the globals that `family.phi` makes for the twins.
pub fn register(engine: &mut Engine) {
    engine.register_type(TypeBuilder::<External<Ipv4Addr>>::new("Address").cloneable().display().equality());
    engine.register::<Pos>();
    engine.register::<Item>();
    engine.register::<Enemy>();
    engine.register::<Node>();
    engine.register::<Event>();
    engine.function("address", |last: u8| External(address(last)));
    engine.function("pad", |n: i64| Pad { note: note(n) });
    engine.function("id", Id);
    engine.function("open", |fd: i64| Socket { fd });
    engine.function("adopt", |socket: Socket, priority: u8| socket.fd + i64::from(priority));
    engine.function("splice", |a: Socket, b: Socket| a.fd + b.fd);
    engine.function("heal", |item: &mut Item, by: i64| item.n += by);
    engine.function("peek", |item: &Item| item.n + item.pos.x);
    engine.function("echo", |item: Item| item);
    engine.function("echo_all", |items: Vec<Item>| items);
    engine.function("total", |items: &[Item]| items.iter().map(|item| item.n).sum::<i64>());
    engine.function("negate", |numbers: &mut [i64]| numbers.iter_mut().for_each(|n| *n = -*n));
    engine.function("through_serde", |event: Serde<Event>| event.0);
    engine.function("bind", |binding: Serde<Binding>| binding.0.action);
}
