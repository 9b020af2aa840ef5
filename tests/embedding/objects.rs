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
