//! Host objects, with their names, sizes and slots.

use std::cell::Cell;
use std::rc::Rc;

use eva::{ErrorKind, HostType, Object, Runtime, Slot, Value};

use crate::{failure, live_bytes, shown};

#[derive(Debug)]
struct Entity {
    bytes: Cell<usize>,
    /// Its count tells how many entities are alive.
    _census: Rc<()>,
}

impl HostType for Entity {
    const NAME: &'static str = "entity";
    const SLOTS: usize = 2;

    fn owned_bytes(&self) -> usize {
        self.bytes.get()
    }
}

const HANDLER: Slot<Entity> = Slot::new(0);
const TARGET: Slot<Entity> = Slot::new(1);

fn world(builder: eva::Builder) -> (Runtime, Rc<()>) {
    let (mut eva, census) = (builder.max_heap(8 << 20).build(), Rc::new(()));
    let weak = Rc::downgrade(&census);
    let spawn = move |bytes: usize| Entity {
        bytes: bytes.into(),
        _census: weak.upgrade().unwrap(),
    };
    let on = |eva: &mut Runtime, entity: Object<Entity>, handler: Value| {
        eva.set_slot(&entity, HANDLER, handler)
    };
    eva.define_procedure("spawn", spawn).unwrap();
    eva.define_procedure("on!", on).unwrap();
    (eva, census)
}

#[test]
fn an_object_has_a_name_and_an_identity() {
    let (mut eva, _census) = world(Runtime::builder());
    let entity: Object<Entity> = eva.eval("(define one (spawn 0)) one").unwrap();
    eva.set("same", &entity).unwrap();
    assert_eq!(
        shown(&mut eva, "(list one (eq? one same) (eqv? one (spawn 0)))"),
        "(#<entity> #t #f)"
    );
    assert_eq!(eva.get::<Object<Entity>>("same").unwrap(), entity);
    let error = failure(&mut eva, "(on! 5 car)", ErrorKind::WrongType);
    assert_eq!(
        error.message(),
        "on!: argument 1 must be an object of type entity, but got 5"
    );
    let foreign = Runtime::new().slot::<_, Value>(&entity, HANDLER);
    assert_eq!(foreign.unwrap_err().kind(), ErrorKind::WrongRuntime);
}

#[test]
fn slots_keep_their_values_while_the_collector_runs() {
    let (mut eva, _census) = world(Runtime::builder().gc_stress_steps(2));
    let entity: Object<Entity> = eva.eval("(spawn 0)").unwrap();
    assert_eq!(eva.slot::<_, Option<u8>>(&entity, TARGET).unwrap(), None);
    for round in 0..50 {
        eva.set_slot(&entity, TARGET, vec![round; 3]).unwrap();
        eva.run("(iota 200)").unwrap();
        assert_eq!(eva.slot::<_, Vec<u8>>(&entity, TARGET).unwrap(), [round; 3]);
    }
}

#[test]
fn cycles_between_objects_and_closures_are_reclaimed() {
    let (mut eva, census) = world(Runtime::builder());
    let text = "(define (tied) (let ((entity (spawn 0))) (on! entity (lambda () entity)) entity))
                (do ((i 0 (+ i 1))) ((= i 10000) (tied)) (tied))";
    let kept: Object<Entity> = eva.eval(text).unwrap();
    eva.collect_garbage();
    assert_eq!(Rc::strong_count(&census) - 1, 1);
    let handler = eva.slot(&kept, HANDLER).unwrap();
    assert_eq!(eva.call::<Object<Entity>>(&handler, ()).unwrap(), kept);
}

#[test]
fn a_declared_size_drives_the_collector_and_meets_the_limit() {
    let (mut eva, census) = world(Runtime::builder());
    let most = Rc::new(Cell::new(0));
    let (seen, weak) = (most.clone(), Rc::downgrade(&census));
    eva.define_procedure("count!", move || {
        seen.set(seen.get().max(weak.strong_count()))
    })
    .unwrap();
    eva.run("(do ((i 0 (+ i 1))) ((= i 3000)) (spawn 100000) (count!))")
        .unwrap();
    assert!(most.get() * 100_000 < 8 << 20, "{}", most.get());
    failure(
        &mut eva,
        "(map spawn (make-list 100 100000))",
        ErrorKind::HeapLimit,
    );
    failure(&mut eva, "(spawn (- (expt 2 64) 1))", ErrorKind::HeapLimit);
}

#[test]
fn a_size_can_be_declared_again() {
    let (mut eva, _census) = world(Runtime::builder());
    let entity: Object<Entity> = eva.eval("(spawn 0)").unwrap();
    for (bytes, fits, megabytes) in [(3 << 20, true, 3), (9 << 20, false, 3), (0, true, 0)] {
        entity.bytes.set(bytes);
        assert_eq!(
            (eva.remeasure(&entity).is_ok(), live_bytes(&mut eva) >> 20),
            (fits, megabytes)
        );
    }
}

#[test]
fn an_object_that_a_function_keeps_stays_alive() {
    let (mut eva, census) = world(Runtime::builder().gc_stress_steps(2));
    let keep = |kept: &mut Vec<(Object<Entity>, Value)>, entity, tag| kept.push((entity, tag));
    eva.define_procedure("keep!", keep).unwrap();
    let mut kept = Vec::<(Object<Entity>, Value)>::new();
    let text = "(do ((i 0 (+ i 1))) ((= i 300))
                  (let ((entity (spawn 0))) (on! entity (list i)) (keep! entity (list (- i)))))";
    eva.lend(&mut kept, |eva| eva.run(text)).unwrap();
    eva.collect_garbage();
    assert_eq!(kept.len(), 300);
    for (index, (entity, tag)) in (0..).zip(kept) {
        assert_eq!(eva.slot::<_, (i32,)>(&entity, HANDLER).unwrap(), (index,));
        assert_eq!(eva.convert::<(i32,)>(&tag).unwrap(), (-index,));
    }
    eva.collect_garbage();
    assert_eq!(Rc::strong_count(&census), 1);
}

#[test]
fn an_rc_stays_one_object_while_others_are_forgotten() {
    let mut eva = Runtime::builder().gc_stress_steps(2).build();
    let same = eva.get("eq?").unwrap();
    let mut kept = Vec::new();
    for round in 0..600 {
        let (shared, dropped) = (Rc::new(round), Rc::new(round));
        eva.value(dropped).unwrap();
        kept.push((eva.value(shared.clone()).unwrap(), shared));
        let (value, shared) = &kept[round / 2];
        assert!(eva.call::<bool>(&same, (value, shared.clone())).unwrap());
    }
}

#[test]
fn dead_rcs_leave_their_table() {
    let mut eva = Runtime::new();
    let shared = Vec::from_iter((0..20_000).map(Rc::new));
    let before = live_bytes(&mut eva);
    for each in &shared {
        eva.value(each.clone()).unwrap();
    }
    while !eva.collect_step() {}
    assert!(live_bytes(&mut eva) < before + 10_000);
    assert!(shared.iter().all(|each| Rc::strong_count(each) == 1));
}

#[test]
fn many_handles_are_traced_in_several_steps() {
    let mut eva = Runtime::new();
    let handles = Vec::from_iter((0..300_000).map(|_| eva.value(true).unwrap()));
    eva.collect_garbage();
    assert!(!eva.collect_step());
    assert!(eva.convert::<bool>(&handles[299_999]).unwrap());
}
