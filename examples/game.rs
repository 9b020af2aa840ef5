//! A game loop with a script for each entity: `cargo run --example game`.
//!
//! Each script is a call that runs for a slice of every frame, so one that never ends cannot stall the
//! game. It suspends itself to wait for a later frame. The world is lent to it only during its slice,
//! and each entity is an object in the heap that holds a closure.

use std::cell::Cell;

use eva::{Error, HostType, Object, Progress, Resumer, Runtime, Script, Slot, Value};

const FRAMES: u32 = 10;
const STEPS_PER_FRAME: u64 = 2000;

const BEHAVIOURS: &str = r#"
(define (scout self)
  ;; The entity holds this closure, and the closure holds the entity.
  (on-hit! self (lambda () (say! self "ouch") (move! self -1)))
  (do ((lap 0 (+ lap 1))) ((= lap 3) (say! self "home"))
    (move! self 2)
    (wait 2)))

(define (archer self target)
  (wait 3)
  (say! self "loose!")
  (hit! target))

(define (sulker self)
  (say! self "hmph")
  (let brood () (brood)))
"#;

/// The game's own state. It is plain Rust, with no `Rc` or `RefCell`.
#[derive(Default)]
struct World {
    frame: u32,
    log: Vec<String>,
    /// The scripts that are waiting, each with the frame that it waits for.
    alarms: Vec<(u32, Resumer<()>)>,
}

impl World {
    fn begin_frame(&mut self) {
        self.frame += 1;
        for (_, resumer) in self.alarms.extract_if(.., |(due, _)| *due <= self.frame) {
            resumer.resume(());
        }
    }
}

struct Entity {
    name: &'static str,
    position: Cell<i32>,
    sprite: Vec<u8>,
}

impl HostType for Entity {
    const NAME: &'static str = "entity";
    const SLOTS: usize = 1;

    fn owned_bytes(&self) -> usize {
        self.sprite.capacity()
    }
}

const ON_HIT: Slot<Entity> = Slot::new(0);

fn define_procedures(eva: &mut Runtime) -> Result<(), Error> {
    eva.define_procedure("move!", |entity: Object<Entity>, distance: i32| {
        entity
            .position
            .update(|position| position.saturating_add(distance));
    })?;
    eva.define_procedure(
        "say!",
        |world: &mut World, entity: Object<Entity>, words: String| {
            let (name, position) = (entity.name, entity.position.get());
            world.log.push(format!(
                "frame {}: {name} at {position}: {words}",
                world.frame
            ));
        },
    )?;
    eva.define_procedure("wait", |world: &mut World, frames: u32| {
        let (resumer, suspension) = eva::suspend();
        world
            .alarms
            .push((world.frame.saturating_add(frames), resumer));
        suspension
    })?;
    eva.define_procedure(
        "on-hit!",
        |eva: &mut Runtime, entity: Object<Entity>, handler: Value| {
            eva.set_slot(&entity, ON_HIT, handler)
        },
    )?;
    eva.define_procedure("hit!", |eva: &mut Runtime, entity: Object<Entity>| {
        let handler: Option<Value> = eva.slot(&entity, ON_HIT)?;
        handler.map_or(Ok(()), |handler| eva.call(&handler, ()))
    })
}

/// Makes the entities, and a script for each. Only the scripts keep the entities alive.
fn spawn(eva: &mut Runtime) -> Result<Vec<Script>, Error> {
    let mut entity = |name| {
        eva.object(Entity {
            name,
            position: Cell::new(0),
            sprite: vec![0; 1 << 20],
        })
    };
    let (scout, archer, sulker) = (entity("scout")?, entity("archer")?, entity("sulker")?);
    let start = |entities: &[&Object<Entity>]| {
        let behaviour = eva.get(entities[0].name)?;
        eva.open_call(&behaviour, entities)
    };
    [&[&scout][..], &[&archer, &scout], &[&sulker]]
        .into_iter()
        .map(start)
        .collect()
}

fn play(eva: &mut Runtime) -> Result<World, Error> {
    define_procedures(eva)?;
    eva.run(BEHAVIOURS)?;
    let (mut world, mut scripts) = (World::default(), spawn(eva)?);
    while world.frame < FRAMES {
        world.begin_frame();
        scripts.retain_mut(|script| {
            match eva.lend(&mut world, |eva| eva.run_for(script, STEPS_PER_FRAME)) {
                Ok(progress) => matches!(progress, Progress::Paused),
                Err(error) => {
                    world.log.push(format!("a script failed at {error}"));
                    false
                }
            }
        });
    }
    Ok(world)
}

fn main() -> Result<(), Error> {
    let mut eva = Runtime::builder().max_heap(8 << 20).build();
    for line in play(&mut eva)?.log {
        println!("{line}");
    }
    eva.collect_garbage();
    println!("{} bytes are alive", eva.heap_statistics().live_bytes);
    Ok(())
}

#[test]
fn the_game_plays_out_and_leaves_no_entity_behind() -> Result<(), Error> {
    let mut eva = Runtime::new();
    let expected = [
        "frame 1: sulker at 0: hmph",
        "frame 4: archer at 0: loose!",
        "frame 4: scout at 4: ouch",
        "frame 7: scout at 5: home",
    ];
    assert_eq!(play(&mut eva)?.log, expected);
    eva.collect_garbage();
    assert!(eva.heap_statistics().live_bytes < 1 << 20);
    Ok(())
}
