#![no_main]

use eva_fuzz::forms::{Form, mutate};
use libfuzzer_sys::{fuzz_crossover, fuzz_mutator, fuzz_target, fuzzer_mutate};

fuzz_target!(|data: &[u8]| eva_fuzz::eval::check(data));

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    // One change in four is to bytes: those reach the modes, the atoms and the reader's errors.
    let input = &data[..size];
    match mutant(input, input, seed).filter(|new| !seed.is_multiple_of(4) && new.len() <= max_size)
    {
        Some(new) => copy(&new, data),
        None => fuzzer_mutate(data, size, max_size),
    }
});

fuzz_crossover!(|first: &[u8], second: &[u8], out: &mut [u8], seed: u32| {
    let new = mutant(first, second, seed).filter(|new| new.len() <= out.len());
    new.map_or(0, |new| copy(&new, out))
});

/// `input` with one of its forms changed, perhaps with a part of `other`.
fn mutant(input: &[u8], other: &[u8], seed: u32) -> Option<Vec<u8>> {
    let (mut forms, strangers) = (forms_of(input)?, forms_of(other)?);
    let mut rng = fastrand::Rng::with_seed(seed.into());
    mutate(&mut forms, &strangers, &mut |end| rng.usize(..end));
    Some([&input[..1], Form::joined(&forms).as_bytes()].concat())
}

/// The forms that follow the byte of modes, if there are any.
fn forms_of(input: &[u8]) -> Option<Vec<Form>> {
    let forms = Form::parse(&String::from_utf8_lossy(input.get(1..)?));
    (!forms.is_empty()).then_some(forms)
}

fn copy(new: &[u8], out: &mut [u8]) -> usize {
    out[..new.len()].copy_from_slice(new);
    new.len()
}
