use std::cmp::Ordering;
use std::hash::{DefaultHasher, Hasher};

use super::{Number, NumberError, Real};

const LIMIT: usize = 1 << 20;
const HUGE: &str = "100000000000000000000000000001";

fn number(text: &str) -> Number {
    Number::parse(text, 10, LIMIT).unwrap().expect(text)
}

fn real(text: &str) -> Real {
    number(text).as_real().unwrap().clone()
}

fn text(value: impl Into<Number>) -> String {
    value.into().to_text(10)
}

/// Checks rows of the form `argument result`, separated by commas.
#[track_caller]
fn unary<T: Into<Number>>(operation: impl Fn(&str) -> T, rows: &str) {
    for row in rows.split(',') {
        let (argument, expected) = row.trim().split_once(' ').unwrap();
        assert_eq!(text(operation(argument)), expected, "{row}");
    }
}

/// Checks rows of the form `left right result`, separated by commas.
#[track_caller]
fn binary<T: Into<Number>>(operation: impl Fn(&str, &str) -> T, rows: &str) {
    for row in rows.split(',') {
        let words: Vec<_> = row.split_whitespace().collect();
        assert_eq!(text(operation(words[0], words[1])), words[2], "{row}");
    }
}

#[track_caller]
fn assert_near(actual: Number, expected: &str) {
    let expected = number(expected);
    let error = actual.minus(&expected).magnitude().to_f64();
    assert!(error <= 1e-13 * expected.magnitude().to_f64(), "{actual:?}");
}

#[test]
fn literals_read_and_print() {
    unary(
        number,
        "+7 7, -6/4 -3/2, #X#e-fF -255, #i#b1/100 0.25, #x1e2 482, #x.8 0.5",
    );
    unary(
        number,
        "2. 2.0, -.0 -0.0, #i-0 -0.0, 3L2 300.0, #e-1.25e-1 -1/8, #e0e99999999999999999999 0",
    );
    unary(
        number,
        "1e20 100000000000000000000.0, 1e21 1e21, 15e-8 1.5e-7, 4e-324 5.0e-324",
    );
    unary(
        number,
        "2e308 +inf.0, 1.5e308 1.5e+308, -NaN.0 +nan.0, 1e-99999999999999999999 0.0",
    );
    unary(
        number,
        "-I -i, 3+0i 3, 1e+1-1e-1i 10.0-0.1i, 1+2.i 1.0+2.0i, -inf.0i -inf.0i, 4@0 4",
    );
}

#[test]
fn symbols_are_not_numbers() {
    let symbols = "+ - . ... i 2i 1+ +in e5 1e 1e+ 1/0 #i1/0 1/ /2 1/2.0 1_0 inf.0 +inf.00 #e+nan.0 \
                   # #x #x#x1 #e#i1 #b2 #b1e1 #é +éééé 1@ 1@+i 1+2 1+2ii --1 ٣";
    for symbol in symbols.split(' ').chain([""]) {
        assert!(
            matches!(Number::parse(symbol, 10, LIMIT), Ok(None)),
            "{symbol}"
        );
    }
}

#[test]
fn every_radix_reads_back() {
    let samples = "0.1 -0.0 5e-324 2.2250738585072014e-308 1.7976931348623157e308 -24171.0 -24171.5 \
                   -inf.0 +nan.0 -9223372036854775808 22/7 +i -2.5i 1/3-18i 1+inf.0i";
    for sample in samples.split(' ').map(number) {
        for radix in 2..=36 {
            let written = sample.to_text(radix);
            let read = Number::parse(&written, radix, LIMIT).unwrap().unwrap();
            assert!(read.eqv(&sample), "{written} in radix {radix}");
        }
    }
    assert_eq!(number("-2.625").to_text(2), "-10.101");
    assert_eq!(number("#i1/3").to_text(3), "0.1");
}

#[test]
fn oversized_results_are_refused() {
    let too_large = Some(NumberError::TooLarge);
    assert_eq!(Number::parse("#e1e3000", 10, 1000).err(), too_large);
    assert_eq!(
        Number::parse("#e1e-99999999999999", 10, usize::MAX).err(),
        too_large
    );
    assert_eq!(number("1+i").expt(&number(HUGE)).err(), too_large);
    assert_eq!(real("1").arithmetic_shift(&real(HUGE)).err(), too_large);
    assert!((990..1010).contains(&number("1/2").expt_bytes(&number("-8000"))));
    assert_eq!(real("1").shift_bytes(&real("8000")), 1000);
}

#[test]
fn arithmetic_changes_representation() {
    let plus = |a: &str, b: &str| number(a).plus(&number(b));
    binary(
        plus,
        "9223372036854775807 1 9223372036854775808, 1/6 5/6 1, 1/2 .25 0.75, 1+i 1-i 2",
    );
    binary(
        |a, b| number(a).times(&number(b)),
        "2+3i 4-i 11+10i, 2 +inf.0+1.i +inf.0+2.0i",
    );
    let divide = |a: &str, b: &str| number(a).divided_by(&number(b)).unwrap();
    binary(
        divide,
        "-9223372036854775808 -1 9223372036854775808, 6 -4 -3/2, 1 -0. -inf.0",
    );
    binary(
        divide,
        "11+10i 4-i 2+3i, 1 +i -i, 1e300+1e300i 1e300+1e300i 1.0+0.0i",
    );
    assert!(matches!(
        real("9223372036854775808").negated(),
        Real::Small(i64::MIN)
    ));
    assert_eq!(
        real("1.0").divided_by(&real("0")).err(),
        Some(NumberError::DivisionByZero)
    );
}

#[test]
fn comparison_is_exact() {
    let compare = |a, b| real(a).compare(&real(b));
    assert_eq!(
        compare("9007199254740993", "9007199254740992."),
        Some(Ordering::Greater)
    );
    assert_eq!(compare("0.1", "1/10"), Some(Ordering::Greater));
    assert_eq!(compare("#e1e400", "+inf.0"), Some(Ordering::Less));
    assert_eq!(compare("1/2", "+nan.0"), None);
    binary(
        |a, b| real(a).max(&real(b)),
        "3 2.5 3.0, 1/2 1/3 1/2, 1 +nan.0 +nan.0",
    );
}

#[test]
fn eqv_agrees_with_its_hash() {
    let hash = |z: &Number| {
        let mut hasher = DefaultHasher::new();
        z.hash_eqv(&mut hasher);
        hasher.finish()
    };
    for (a, b) in [("+nan.0", "-nan.0"), ("2/4", "#e.5"), ("1+2.i", "1.+2i")] {
        assert!(number(a).eqv(&number(b)));
        assert_eq!(hash(&number(a)), hash(&number(b)));
    }
    for (a, b) in [("0.0", "-0.0"), ("1", "1.0"), ("1.0", "1.0+0.0i")] {
        assert!(number(a).equals(&number(b)) && !number(a).eqv(&number(b)));
    }
}

#[test]
fn conversions_round_correctly() {
    for digits in [
        "2.4703282292062327e-324",
        "2.4703282292062328e-324",
        "-7.4e-324",
        "1e23",
        "1.797693134862315807e308",
        "1.797693134862315808e308",
    ] {
        assert_eq!(
            real(&format!("#e{digits}")).to_f64(),
            digits.parse::<f64>().unwrap()
        );
    }
    unary(
        |x| number(x).to_exact().unwrap(),
        "-0.0 0, .375 3/8, 1e19 10000000000000000000, 2.+0.i 2",
    );
    assert_eq!(
        number("+inf.0").to_exact().err(),
        Some(NumberError::NoExactValue)
    );
}

#[test]
fn integer_division() {
    binary(
        |a, b| real(a).floor_div(&real(b)).unwrap().0,
        "-7 2 -4, 7 -2. -4.0, -6 2 -3",
    );
    binary(
        |a, b| real(a).floor_div(&real(b)).unwrap().1,
        "-7 2 1, 1e22 7 4.0, #e-1e22 7 3",
    );
    binary(
        |a, b| real(a).truncate_div(&real(b)).unwrap().1,
        "-7 2 -1, -9223372036854775808 -1 0",
    );
    binary(
        |a, b| real(a).gcd(&real(b)).unwrap(),
        "0 0 0, -12 18. 6.0, #e1e20 0 100000000000000000000",
    );
    binary(
        |a, b| real(a).lcm(&real(b)).unwrap(),
        "0 0 0, 3 0 0, -4 6 12, 4. 6 12.0",
    );
    assert_eq!(
        real("1").floor_div(&real("0.")).err(),
        Some(NumberError::DivisionByZero)
    );
    assert_eq!(
        real("1/2").truncate_div(&real("1")).err(),
        Some(NumberError::NotAnInteger)
    );
    let (root, rest) = real(HUGE).exact_integer_sqrt().unwrap();
    assert_eq!(
        [text(root), text(rest)],
        ["316227766016837", "590207432515432"]
    );
}

#[test]
fn fractions() {
    unary(
        |x| real(x).round(),
        "5/2 2, -5/2 -2, -7/2 -4, -5/3 -2, 2.5 2.0, -0.4 -0.0",
    );
    unary(|x| real(x).floor(), "-1/3 -1, 1/3 0");
    unary(|x| real(x).ceiling(), "-1/3 0, 1/3 1");
    unary(|x| real(x).denominator().unwrap(), "0 1, 6/8 4, 0.75 4.0");
    let rationalize = |a: &str, b: &str| real(a).rationalize(&real(b));
    binary(
        rationalize,
        "-3/10 1/10 -1/3, 1/4 1/4 0, 3/2 1/2 1, 7/9 0 7/9, 2.6 -.2 2.5",
    );
    binary(
        rationalize,
        "10 5 5, 3 +inf.0 0.0, +inf.0 3 +inf.0, +inf.0 +inf.0 +nan.0",
    );
}

#[test]
fn roots_and_powers() {
    let sqrt = |x: &str| number(x).sqrt();
    unary(
        sqrt,
        "49 7, -9/4 +3/2i, -5-12i 2-3i, 3.+4.i 2.0+1.0i, -4.-0.i +2.0i, -0.0 -0.0",
    );
    unary(
        sqrt,
        "2 1.4142135623730951, 1/2 0.7071067811865476, #e1e401 3.1622776601683794e+200",
    );
    assert_near(
        sqrt("#e1e400+1e400i"),
        "1.09868411346781e200+4.5508986056222734e199i",
    );
    let expt = |a: &str, b: &str| number(a).expt(&number(b)).unwrap();
    binary(
        expt,
        "0 0 1, 0. 0 1.0, 0 2. 0.0, 0 1+i 0, -2/3 -3 -27/8, 8/27 2/3 4/9, -4 3/2 -8i",
    );
    binary(
        expt,
        "1+i 8 16, 2 .5 1.4142135623730951, -2. 3 -8.0, 2 64 18446744073709551616",
    );
    binary(
        |a, _| expt(a, HUGE),
        "0 _ 0, 1 _ 1, -1 _ -1, +i _ +i, -1. _ -1.0, .5 _ 0.0",
    );
    assert_near(expt("-8", "1/3"), "1+1.7320508075688772i");
    assert_near(expt("+i", "+i"), "0.20787957635076193");
    assert_near(expt("#e1e400", ".25"), "1e100");
    assert_eq!(
        number("0").expt(&number("-1")).err(),
        Some(NumberError::DivisionByZero)
    );
}

#[test]
fn transcendental_functions() {
    unary(
        |x| number(x).log(),
        "1 0, 0. -inf.0, -0. -inf.0+3.141592653589793i, -1 +3.141592653589793i",
    );
    binary(
        |a, b| number(a).log_base(&number(b)).unwrap(),
        "1000 10 3.0, 1/8 2 -3.0",
    );
    assert_near(number("#e1e-1000").log(), "-2302.585092994046");
    assert_near(number("#e1.00000000000000000001").log(), "1e-20");
    assert_near(number("2").asin(), "1.5707963267948966-1.3169578969248166i");
    assert_near(number("-2").acos(), "3.141592653589793-1.3169578969248166i");
    assert_near(number("1+1000i").tan(), "+i");
    assert_near(
        number("#e1e400+1e400i").angle().into(),
        "0.7853981633974483",
    );
    binary(
        |y, x| real(y).atan2(&real(x)).unwrap(),
        "0 1 0, -0. -1 -3.141592653589793",
    );
    unary(
        |z| number(z).magnitude(),
        "3-4i 5, -1/2 1/2, 1+i 1.4142135623730951",
    );
}

#[test]
fn bit_operations() {
    binary(
        |a, b| real(a).bitwise_and(&real(b)).unwrap(),
        "12 10 8, #x-10000000000000001 255 255",
    );
    binary(
        |a, b| real(a).bitwise_xor(&real(b)).unwrap(),
        "#x10000000000000000 -1 -18446744073709551617",
    );
    let shift = |a: &str, b: &str| real(a).arithmetic_shift(&real(b)).unwrap();
    binary(
        shift,
        "1 63 9223372036854775808, -5 -1 -3, -4 #e-1e30 -1, 5 #e-1e30 0, 0 #e1e30 0",
    );
    unary(|n| real(n).bit_count().unwrap() as i64, "13 3, -1 0, -13 2");
    unary(
        |n| real(n).integer_length().unwrap() as i64,
        "0 0, 256 9, -256 8, -257 9",
    );
    assert_eq!(
        real("1.0").bitwise_not().err(),
        Some(NumberError::NotAnExactInteger)
    );
}
