-- Example wave trains from one cell of an AUC diagram, taken from each animal in turn.
-- row: a wave train.
-- example: by=strain a=WAG/Rij b=Wistar lower=7 upper=10 n=5
-- param n integer(1..10000) = 10: Examples for each side.
-- param pick choice(random|strongest) = random: Which of an animal's trains come first.
-- param seed integer(0..) = 1: Seed of the random choice.
-- column side: The group or state.
-- column time_s: Time of the peak, in seconds from the first sample.
-- column frequency_hz: Central frequency.
-- column power: Power spectral density at the peak.
-- column duration_s: Width in time, in seconds.
-- column periods: The same in periods.
-- column bandwidth_hz: Width in frequency.
-- column phase_rad: Phase at the peak.

with {{template "train_sides" .}},

{{template "train_cell" .}},

-- min_by keeps only n trains an animal, however many it has.
shortlists as (
    select
        side,
        subject,
        min_by(
            struct_pack(run_id, time_s, frequency_hz, power, duration_s, periods, bandwidth_hz, phase_rad),
            {{if eq .pick "strongest"}}-power{{else}}hash(time_s, frequency_hz, $seed){{end}},
            $n
        ) as examples
    from cell_trains
    group by all
),

examples as (
    select side, subject, unnest(examples, recursive := true), generate_subscripts(examples, 1) as turn
    from shortlists
)

select if(side = 'a', a, b) as side, recording, subject, channel,
    time_s{{if .zero}} - (select zero_s from selected s where s.recording = train_runs.recording) as time_s{{end}}, frequency_hz, power, duration_s, periods, bandwidth_hz, phase_rad
from examples
join train_runs using (run_id), side_names
qualify row_number() over (partition by examples.side order by turn, hash(subject, $seed)) <= $n
order by examples.side, subject, recording, time_s, frequency_hz
