//! Collecting and looking at the heap on request: what it costs, and how it is stopped.

use allocation_counter::measure;
use eva::{ErrorKind, Runtime, tooling};

const REQUESTS: [&str; 3] = ["(collect-garbage)", "(heap-census)", "(retainers big)"];
const PAIRS: u64 = 250_000;

fn with_big_list(mut eva: Runtime) -> Runtime {
    eva.run(&format!("(define big (make-list {PAIRS} 0))"))
        .unwrap();
    eva.collect_garbage();
    eva
}

#[test]
fn each_request_takes_steps_for_the_live_heap() {
    for request in REQUESTS {
        let mut eva = with_big_list(Runtime::builder().max_steps(2 * PAIRS).build());
        eva.run(request).unwrap();
        let error = eva.run(&format!("(do ((i 0 (+ i 1))) ((= i 10)) {request})"));
        assert_eq!(error.unwrap_err().kind(), ErrorKind::StepLimit, "{request}");
    }
}

/// Interrupts the runtime when the sweep frees it.
struct Tripwire(eva::Interrupter);

impl Drop for Tripwire {
    fn drop(&mut self) {
        self.0.interrupt();
    }
}

#[test]
fn an_interrupt_stops_each_request_in_the_middle_of_a_cycle() {
    for request in REQUESTS {
        let mut eva = with_big_list(Runtime::new());
        let tripwire = Tripwire(eva.interrupter());
        eva.define_procedure("tripwire", move || _ = &tripwire)
            .unwrap();
        eva.run("(set! tripwire #f)").unwrap();
        let cycles = eva.heap_statistics().cycles;
        let error = eva.run(request).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Interrupted, "{request}");
        assert_eq!(eva.heap_statistics().cycles, cycles, "{request}");
        eva.run(request).unwrap();
        assert_eq!(eva.eval::<u64>("(length big)").unwrap(), PAIRS);
    }
}

#[test]
fn a_census_takes_no_memory_for_each_object_and_a_search_little() {
    let mut eva = with_big_list(Runtime::new());
    let census = measure(|| _ = eva.run("(heap-census)").unwrap());
    assert!(census.bytes_max < PAIRS / 2, "{}", census.bytes_max);
    let last = eva.run("(last-pair big)").unwrap();
    let search = measure(|| {
        let lines = tooling::why_alive(&mut eva, last).unwrap();
        assert_eq!(lines[3], format!("pair ({PAIRS} times)"));
    });
    assert!(search.bytes_max < 37 * PAIRS, "{}", search.bytes_max);
}

type Search = fn(&mut Runtime) -> Result<usize, eva::Error>;

/// The searches that only a REPL makes.
const SEARCHES: [Search; 2] = [
    |eva| Ok(tooling::holders(eva)?[0].count),
    |eva| Ok(tooling::why_type_alive(eva, "pair")?[0].0),
];

#[test]
fn the_searches_by_global_and_by_type_take_no_more_memory_and_can_be_interrupted() {
    let mut eva = with_big_list(Runtime::new());
    for search in SEARCHES {
        let used = measure(|| assert_eq!(search(&mut eva).unwrap() as u64, PAIRS));
        assert!(used.bytes_max < 37 * PAIRS, "{}", used.bytes_max);
        eva.interrupter().interrupt();
        assert_eq!(search(&mut eva).unwrap_err().kind(), ErrorKind::Interrupted);
    }
}

#[test]
fn a_global_holds_what_its_closure_and_its_weak_table_do_but_not_what_it_only_names() {
    let mut eva = Runtime::new();
    eva.run(
        "(define key (list 0))
         (define weak (make-ephemeron key (iota 3000)))
         (define closure (let ((own (iota 2000))) (lambda () (list own named))))
         (define named (iota 1000))",
    )
    .unwrap();
    let shares = tooling::holders(&mut eva).unwrap();
    let largest = shares[..3]
        .iter()
        .map(|share| (&*share.name, share.count / 1000));
    assert_eq!(
        Vec::from_iter(largest),
        [("weak", 3), ("closure", 2), ("named", 1)]
    );
}

#[test]
fn the_parts_of_a_big_object_count_as_that_object() {
    let mut eva = Runtime::new();
    eva.run(
        "(define vector (make-vector 100000 0))
         (define table (alist->hash-table (map list (iota 1000))))
         (vector-set! vector 99999 table)
         (hash-table-set! table 999 (string #\\x))
         (set! table #f)",
    )
    .unwrap();
    let (count, bytes): (usize, usize) = eva.eval("(cdr (assq 'vector (heap-census)))").unwrap();
    assert_eq!((count, bytes / 100_000), (1, 8));
    let text = eva.run("(hash-table-ref (vector-ref vector 99999) 999)");
    let lines = tooling::why_alive(&mut eva, text.unwrap()).unwrap();
    assert_eq!(lines[3..], ["vector", "hash-table", "string"]);
}

#[test]
fn idle_steps_give_back_all_the_memory_of_dropped_symbols() {
    let mut eva = Runtime::new();
    let intern =
        "(define kept (map (lambda (i) (string->symbol (number->string i))) (iota 50000)))";
    let left = measure(|| {
        eva.run(intern).unwrap();
        eva.run("(set! kept #f)").unwrap();
        while !eva.collect_step() {}
    });
    assert!(left.bytes_max > 4 << 20);
    // gc-arena keeps its queue of objects to trace, at the size that it has grown to.
    assert!(left.bytes_current < 1 << 20, "{}", left.bytes_current);
}

/// A step of the collector does a bounded amount of work, so a big object takes many steps.
#[test]
fn a_big_object_is_traced_in_many_steps() {
    let table = "(let ((t (make-hash-table))) (do ((i 0 (+ i 1))) ((= i 500000) t) (hash-table-set! t i i)))";
    for big in ["(make-vector 1000000 0)", table] {
        let mut eva = Runtime::new();
        eva.run(&format!("(define big {big})")).unwrap();
        eva.collect_garbage();
        let steps = (1..).find(|_| eva.collect_step()).unwrap();
        assert!(steps > 10, "{big} took {steps} steps");
    }
}

#[test]
fn a_deep_stack_moves_to_the_heap_in_batches_that_do_not_grow() {
    // A batch shows as a jump in the bytes allocated from one call to the next.
    let program = "
        (define largest 0)
        (define (allocated) (cdr (assq 'allocated-bytes (gc-stats))))
        (define (descend n before)
          (let ((now (allocated)))
            (set! largest (max largest (- now before)))
            (if (= n 0) 0 (+ 1 (descend (- n 1) now)))))
        (descend 300000 (allocated))
        largest";
    let mut eva = Runtime::builder().heap_growth(1000).build();
    let largest: usize = eva.eval(program).unwrap();
    assert!((100_000..1_000_000).contains(&largest), "{largest} bytes");
}
