//! Changes to Scheme text that keep its brackets balanced. Most changes to bytes would get no
//! further than the reader.

/// Gives a number below the one that it is given.
type Choice<'a> = dyn FnMut(usize) -> usize + 'a;

/// Contexts that change how `FORM` is compiled or run. `NAME` is an atom from nearby.
const WRAPPERS: &[&str] = &[
    "(NAME FORM)",
    "((lambda () FORM))",
    "(let ((NAME FORM)) NAME)",
    "(let () (define NAME FORM) NAME)",
    "(lambda (NAME) FORM)",
    "(begin (set! NAME FORM) NAME)",
    "(if FORM FORM NAME)",
    "(call/cc (lambda (NAME) FORM))",
    "(guard (NAME (#t NAME)) FORM)",
    "(dynamic-wind list (lambda () FORM) list)",
    "(call-with-values (lambda () FORM) list)",
    "(do ((turn 0 (+ turn 1))) ((= turn 3)) FORM)",
    "(force (delay FORM))",
    "(apply NAME (list FORM))",
    "((lambda (m) (m FORM)) NAME)",
    "((lambda (m) (m NAME FORM)) set!)",
    "(let-syntax ((m (syntax-rules () ((_ NAME) FORM)))) (m NAME))",
    "(let () (defmacro m () 'FORM) (m))",
    "(eval 'FORM (interaction-environment))",
    "`(NAME ,FORM)",
];

/// A form, with its atoms and the openers of its lists left as text.
#[derive(Clone)]
pub enum Form {
    Atom(String),
    List(String, Vec<Form>),
}

impl Form {
    /// This need only be right for most text: whatever it gives is a fair input.
    pub fn parse(text: &str) -> Vec<Self> {
        let (mut outer, mut forms, mut word) = (Vec::new(), Vec::new(), String::new());
        let (mut characters, mut in_string) = (text.chars(), false);
        while let Some(character) = characters.next() {
            match character {
                '\\' => word.extend([character].into_iter().chain(characters.next())),
                '(' | '[' if !in_string => {
                    outer.push((std::mem::take(&mut word), std::mem::take(&mut forms)))
                }
                ')' | ']' | ';' | ' ' | '\n' if !in_string => {
                    forms.extend((!word.is_empty()).then(|| Self::Atom(std::mem::take(&mut word))));
                    if character == ';' {
                        characters.find(|&next| next == '\n');
                    } else if !character.is_whitespace()
                        && let Some((opener, siblings)) = outer.pop()
                    {
                        let items = std::mem::replace(&mut forms, siblings);
                        forms.push(Self::List(opener, items));
                    }
                }
                _ => {
                    in_string ^= character == '"';
                    word.push(character);
                }
            }
        }
        forms
    }

    fn text(&self) -> String {
        match self {
            Self::Atom(text) => text.clone(),
            Self::List(opener, items) => format!("{opener}({})", Self::joined(items)),
        }
    }

    pub fn joined(forms: &[Self]) -> String {
        forms.iter().map(Self::text).collect::<Vec<_>>().join(" ")
    }

    /// This form or one inside it. Parts at any depth may be chosen, and shallow ones more often.
    fn some_part(&mut self, below: &mut Choice) -> &mut Self {
        let descends = matches!(self, Self::List(_, items) if !items.is_empty()) && below(4) > 0;
        match (descends, self) {
            (true, Self::List(_, items)) => {
                let index = below(items.len());
                items[index].some_part(below)
            }
            (_, whole) => whole,
        }
    }

    fn atoms(&self) -> Vec<&Self> {
        match self {
            Self::Atom(_) => vec![self],
            Self::List(_, items) => items.iter().flat_map(Self::atoms).collect(),
        }
    }
}

/// Makes one change to `forms`, which may bring in a part of `strangers`. Neither may be empty.
pub fn mutate(forms: &mut Vec<Form>, strangers: &[Form], below: &mut Choice) {
    let index = below(forms.len());
    let donors = if below(2) == 0 { &*forms } else { strangers };
    let graft = donors[below(donors.len())].clone().some_part(below).clone();
    // An atom of the same top-level form is likely to be a name that is in scope.
    let atoms = forms[index].atoms();
    let neighbour = atoms.get(below(atoms.len().max(1))).copied().cloned();
    let neighbour = neighbour.unwrap_or_else(|| graft.clone());
    let change = below(9);
    if change == 0 {
        return forms.insert(index, graft);
    }
    match (change, forms[index].some_part(below)) {
        (1, Form::List(_, items)) => items.insert(below(items.len() + 1), graft),
        (2, Form::List(_, items)) if !items.is_empty() => drop(items.remove(below(items.len()))),
        (3, Form::List(_, items)) if !items.is_empty() => {
            let (first, second) = (below(items.len()), below(items.len()));
            items.swap(first, second);
        }
        (4, part) => *part = part.clone().some_part(below).clone(),
        (5 | 6, part) => {
            let wrapper = WRAPPERS[below(WRAPPERS.len())];
            let wrapper = wrapper.replace("NAME", &neighbour.text());
            *part = Form::Atom(wrapper.replace("FORM", &part.text()));
        }
        (7, part) => *part = neighbour,
        (_, part) => *part = graft,
    }
}
