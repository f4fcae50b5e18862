//! The types that serde's data model does not carry as they are: dates, raw JSON, `f32` and a host's enums.

use std::collections::BTreeMap;
use std::time::Duration;

use phiscript::{Engine, Host, Serde, from_str};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use toml::value::{Date, Datetime};

use crate::support::{on_engines, shown};

#[test]
fn a_toml_date_is_its_text() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[serde(tag = "type")]
    enum Tagged {
        Span { from: Datetime, to: Vec<Datetime>, note: String },
    }
    let date = |text: &str| text.parse::<Datetime>().unwrap();
    let span =
        Tagged::Span { from: date("07:32:00"), to: vec![date("2001-02-03")], note: "2002-02-02".into() };
    let dates = (date("1979-05-27T07:32:00Z"), Date { year: 2000, month: 1, day: 2 }, span);
    on_engines(|engine| {
        let value = engine.to_value(&dates)?;
        assert_eq!(
            engine.to_json(&value)?,
            r#"["1979-05-27T07:32:00Z","2000-01-02",{"type":"Span","from":"07:32:00","to":["2001-02-03"],"note":"2002-02-02"}]"#
        );
        assert_eq!(dates, engine.from_value(&value)?);
        Ok(())
    });
    assert_eq!(from_str::<Datetime>(r#"toml.parse("a = 2001-02-03").a"#).unwrap(), date("2001-02-03"));
    assert!(from_str::<Vec<Datetime>>(r#"["soon"]"#).unwrap_err().message().starts_with("`[0]`: "));
    assert!(from_str::<Tagged>(r#"{ type: "Span", from: "soon", to: [], note: "" }"#).is_err());
}

#[test]
fn a_string_with_the_text_of_a_buffered_date_stays_a_string() {
    #[derive(Deserialize)]
    struct Dates {
        from: Datetime,
        to: Datetime,
    }
    #[derive(Deserialize)]
    struct Flat {
        #[serde(flatten)]
        dates: Dates,
        #[serde(flatten)]
        rest: BTreeMap<String, serde_json::Value>,
    }
    let flat: Flat = from_str(r#"let d = "2001-02-03"; ({ a: d, from: d, b: d, to: d, c: d })"#).unwrap();
    assert_eq!([flat.dates.from.to_string(), flat.dates.to.to_string()], ["2001-02-03"; 2]);
    assert_eq!(flat.rest.into_values().collect::<Vec<_>>(), ["2001-02-03"; 3]);
}

#[test]
fn raw_json_is_the_value_that_it_spells() {
    let text = r#"{"a":[1,-2,2.0,null,true,[],{}],"b\"":"é\n\\\u0001,"}"#;
    on_engines(|engine| {
        engine.set("raw", Serde([RawValue::from_string(text.into()).unwrap()]))?;
        assert_eq!(shown(engine, "raw[0].a"), "[1, -2, 2.0, null, true, [], {}]");
        let Serde([back]): Serde<[Box<RawValue>; 1]> = engine.eval("raw")?;
        assert_eq!(back.get(), text);
        Ok(())
    });
    let raw = |source| from_str::<Box<RawValue>>(source).map_err(|error| error.message().to_owned());
    assert_eq!(raw("Map.from([[1, 2]])").unwrap().get(), r#"{"1":2}"#);
    assert_eq!(raw("{ a: [math.nan] }").unwrap_err(), "`a[0]`: JSON cannot hold NaN");
    assert!(raw("var a = []; for i in 0..200 { a = [a] }; a").unwrap_err().contains("too deeply"));
}

#[test]
fn an_f32_has_its_own_digits_and_comes_back_the_same() {
    let mut engine = Engine::new();
    engine.set("opacity", Serde(0.1_f32)).unwrap();
    assert!(engine.eval::<bool>("opacity == 0.1").unwrap());

    let mut random = fastrand::Rng::with_seed(1);
    // The first is one whose shortest digits, read as an `f64`, round to its neighbour.
    let edges = [7.038531e-26, f32::MAX, f32::MIN, f32::MIN_POSITIVE, 1e-45, -0.0, f32::INFINITY];
    let floats: Vec<_> = (0..5000)
        .map(|_| f32::from_bits(random.u32(..)))
        .filter(|float| !float.is_nan())
        .chain(edges)
        .collect();
    let value = engine.to_value(&floats).unwrap();
    let back: Vec<f32> = engine.from_value(&value).unwrap();
    assert!(back.iter().map(|float| float.to_bits()).eq(floats.iter().map(|float| float.to_bits())));
}

#[test]
fn a_hosts_f32_exports_with_its_own_digits_and_is_exact_in_a_script() {
    #[derive(Host, Clone)]
    struct Paint {
        pub opacity: f32,
        pub blur: Option<f32>,
        pub stops: Vec<(f32, Point)>,
        pub named: BTreeMap<String, f32>,
    }
    on_engines(|engine| {
        let (stops, named) = (vec![(0.3, Point(0.4, 0.6))], [("a".into(), 0.7)].into());
        engine.set("paint", Paint { opacity: 0.1, blur: Some(0.2), stops, named })?;
        assert_eq!(
            shown(engine, "json.encode(paint)"),
            r#"{"opacity":0.1,"blur":0.2,"stops":[[0.3,{"_0":0.4,"_1":0.6}]],"named":{"a":0.7}}"#
        );
        assert_eq!(shown(engine, "yaml.encode(paint.named) + toml.encode(paint.named)"), "a: 0.7\na = 0.7\n");
        assert_eq!(engine.eval::<f64>("paint.opacity")?, f64::from(0.1_f32));
        // A formula sees the same number whether or not an export is what runs it.
        let formula: Serde<BTreeMap<String, f64>> = engine.eval("{ seen = paint.opacity }")?;
        assert_eq!(formula.0["seen"], f64::from(0.1_f32));
        Ok(())
    });
}

#[derive(Host, Clone, Debug, PartialEq, Deserialize)]
enum Event {
    Quit,
    Nothing(),
    Blank {},
    Key(String),
    Maybe(Option<u8>),
    Move(i32, i32),
    Resize { width: u32, title: Option<String> },
    Batch(Vec<Event>),
    Styled(Style),
    Hit(Id, Point, Marker),
    Wait(Duration),
}

#[derive(Host, Clone, Debug, PartialEq, Deserialize)]
struct Id(pub u32);

#[derive(Host, Clone, Debug, PartialEq, Deserialize)]
struct Point(pub f32, pub f32);

#[derive(Host, Clone, Debug, PartialEq, Deserialize)]
struct Marker;

#[derive(Host, Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case", rename_all_fields = "camelCase", deny_unknown_fields)]
enum Style {
    NoLine,
    DottedLine { gap_width: Option<u8> },
}

#[test]
fn a_hosts_enum_reads_back_as_itself() {
    let event = Event::Batch(vec![
        Event::Quit,
        Event::Nothing(),
        Event::Blank {},
        Event::Key("q".into()),
        Event::Maybe(None),
        Event::Move(1, -1),
        Event::Resize { width: 3, title: None },
        Event::Hit(Id(7), Point(0.1, 2.0), Marker),
        Event::Wait(Duration::from_millis(1500)),
        Event::Styled(Style::NoLine),
        Event::Styled(Style::DottedLine { gap_width: Some(2) }),
    ]);
    on_engines(|engine| {
        engine.register::<Event>();
        engine.set("event", event.clone())?;
        assert_eq!(engine.eval::<Serde<Event>>("event")?.0, event);
        for (source, expected) in [
            ("json.parse(json.encode(Event.Move(1, 2)))", Event::Move(1, 2)),
            (r#"Event.Key("q") with { _0: "w" }"#, Event::Key("w".into())),
        ] {
            assert_eq!(engine.eval::<Serde<Event>>(source)?.0, expected);
        }
        Ok(())
    });
    for (source, message) in [
        (r#"{ variant: "Move", _0: 1 }"#, "missing attribute `_1`"),
        (r#"{ variant: "Quit", _0: 1 }"#, "there is no field `_0`"),
        (r#"{ variant: "Key", _0: 1 }"#, "`_0`: expected a string, found 1"),
        ("{ Wait: -1 }", "`Wait`: -1.0 does not fit a Duration"),
        (r#"{ Styled: "NoLine" }"#, "`Styled`: unknown variant \"NoLine\""),
    ] {
        let error = from_str::<Event>(source).unwrap_err();
        assert!(error.message().starts_with(message), "{error}");
    }
}

#[test]
fn a_hosts_struct_reads_into_renamed_fields_and_into_a_wrapper() {
    #[derive(Host, Clone, Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Line {
        pub gap_width: Option<u8>,
    }
    #[derive(Deserialize)]
    struct Wrapper(serde_json::Value);
    on_engines(|engine| {
        engine.set("line", Line { gap_width: Some(1) })?;
        engine.set("id", Id(7))?;
        assert_eq!(engine.eval::<Serde<Line>>("line")?.0.gap_width, Some(1));
        assert_eq!(engine.eval::<Serde<Line>>("line with { gapWidth: 2 }")?.0.gap_width, Some(2));
        assert_eq!(engine.eval::<Serde<Wrapper>>("id")?.0.0, serde_json::json!({ "_0": 7 }));
        Ok(())
    });
}
