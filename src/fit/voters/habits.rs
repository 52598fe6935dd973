//! The ways in which a voter may vote, and from the evidence for each, the voter's weight.

/// Follows the scores on the share `faithful` of the votes, or opposes them if that is -1. The other votes go to the
/// first item with the chance `first`.
pub(super) struct Habit {
    pub faithful: f64,
    pub first: f64,
}

const fn habit(faithful: f64, first: f64) -> Habit {
    Habit { faithful, first }
}

/// Faithful; contrary; and partly or wholly random, fond of the first side, or fond of the second.
pub(super) const HABITS: [Habit; 11] = [
    habit(1.0, 0.5),
    habit(-1.0, 0.5),
    habit(0.67, 0.5),
    habit(0.33, 0.5),
    habit(0.0, 0.5),
    habit(0.67, 0.95),
    habit(0.33, 0.95),
    habit(0.0, 0.95),
    habit(0.67, 0.05),
    habit(0.33, 0.05),
    habit(0.0, 0.05),
];

/// Beside the real voters, so many faithful ones are imagined, and so many of each other habit. A handful of voters
/// then start out as four fifths faithful.
const IMAGINED_FAITHFUL: f64 = 4.0;
const IMAGINED_OF_OTHERS: f64 = 0.1;

/// The habits' shares of all voters move little after this many steps of expectation-maximization.
const STEPS: usize = 30;

/// Each voter's expected share of faithful votes. How common each habit is comes from all voters together, so that
/// one with few votes gets the usual weight.
pub(super) fn weights(judgements: &[Judgement]) -> Vec<f64> {
    let imagined: [f64; HABITS.len()] =
        std::array::from_fn(|habit| if habit == 0 { IMAGINED_FAITHFUL } else { IMAGINED_OF_OTHERS });
    let chances = |judgement: &Judgement, counts: &[f64; HABITS.len()]| {
        let joint: [f64; HABITS.len()] = std::array::from_fn(|habit| counts[habit] * judgement.likelihoods[habit]);
        let total: f64 = joint.iter().sum();
        joint.map(|part| part / total)
    };
    let mut counts = imagined;
    for _ in 0..STEPS {
        let mut next = imagined;
        for judgement in judgements {
            next.iter_mut().zip(chances(judgement, &counts)).for_each(|(count, chance)| *count += chance);
        }
        counts = next;
    }
    let weight = |judgement: &Judgement| {
        let shares =
            HABITS.iter().zip(chances(judgement, &counts)).map(|(habit, chance)| habit.faithful.max(0.0) * chance);
        shares.sum::<f64>() * (1.0 - judgement.partisan)
    };
    judgements.iter().map(weight).collect()
}

/// What a voter's votes show.
pub(super) struct Judgement {
    /// Of the votes under each habit, over the largest of them.
    pub likelihoods: [f64; HABITS.len()],
    /// The chance that the voter has a stake in one item.
    pub partisan: f64,
    /// The likeliest such item, if it is one that the voter favours.
    pub stake: Option<u32>,
    /// The share of the decided votes that went to the others' favourite.
    pub agreement: Option<f64>,
    /// The share of them that went to the first item, less the share that the others expect.
    pub side_bias: Option<f64>,
}
