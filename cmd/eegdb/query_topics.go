package main

type topicEntry struct{ name, question string }

// topics orders the list of queries, the commonest first.
var topics = []struct {
	title   string
	entries []topicEntry
}{
	{"Events by group", []topicEntry{
		{"swd_stats", "How many spike-wave discharges are there, and how long are they?"},
		{"spindle_stats", "How many sleep spindles are there, and of what frequency?"},
		{"sleep_stats", "How much do the animals sleep, and in which stages?"},
		{"spectrum", "What is the EEG's spectrum, or its power in each band?"},
		{"epilepsy_status", "Which animals are epileptic, and how severely?"},
		{"metric_stats", "What are the mean and SD of every measure of one kind of event?"},
		{"animal_table", "What are all the measures of each animal, in one wide table?"},
		{"animal_values", "What is one measure for each animal?"},
	}},
	{"Tests", []topicEntry{
		{"compare", "Do the groups differ in one measure?"},
		{"model", "What do two or three factors do, alone and together?"},
		{"contrasts", "By how much does each group differ from the control?"},
		{"sample_size", "How many animals does the next study need?"},
		{"score", "How well does a detector agree with your marks?"},
	}},
	{"Time", []topicEntry{
		{"time_course", "How does a measure change after an injection, or over the day?"},
		{"swd_time_course", "When do the discharges occur, hour by hour?"},
		{"hypnogram", "When was each animal awake or asleep?"},
	}},
	{"The shape of events", []topicEntry{
		{"event_histogram", "How are the events' durations or frequencies distributed?"},
		{"event_average", "What does the mean event look like?"},
		{"channel_lead", "On which channel does a discharge begin?"},
	}},
	{"Pauses between events (laminar phases)", []topicEntry{
		{"laminar_fit", "Do the pauses follow a power law, and with which exponent?"},
		{"laminar_histogram", "How many pauses are there of each length?"},
		{"laminar_survival", "What share of the pauses outlasts each length?"},
		{"laminar_phases", "When does each pause begin, and how long is it?"},
		{"laminar_theory", "Do two kinds of event occur independently of each other?"},
		{"laminar_bin_widths", "How does the published exponent depend on the width of the bins?"},
	}},
	{"Wave trains", []topicEntry{
		{"auc_diagram", "Which range of wave trains tells two groups apart?"},
		{"auc_roc", "How well does one such range do so?"},
		{"auc_examples", "Where can I see some trains of that range?"},
		{"wave_train_histogram", "How do the trains inside events differ from those outside?"},
	}},
	{"Autoregressive models", []topicEntry{
		{"ar_states", "How predictable is the EEG before, during and after discharges?"},
		{"ar_precursor", "Does the EEG change in the seconds before a discharge?"},
		{"ar_coupling", "Which channel drives which?"},
	}},
}
