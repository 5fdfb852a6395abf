package simulate

import (
	"fmt"
	"math"
	"path/filepath"
	"time"
)

// Injection changes the rate of discharges from some moment on.
type Injection struct {
	AtS float64
	// Share is the rate afterwards over the rate before.
	Share float64
}

// Dose is a treatment of the drug study, with the planted rate of discharges in per cent of the baseline's.
type Dose struct {
	Name        string
	MgPerKg     int
	RatePercent float64
}

// Doses lists the treatments of the drug study.
var Doses = []Dose{{"vehicle", 0, 100}, {"low", 25, 80}, {"medium", 50, 50}, {"high", 100, 25}}

// DrugStudy returns eight WAG/Rij rats, each recorded under every dose in a Latin square: 30 to 40 minutes before
// the injection, and an hour after it.
func DrugStudy(seed uint64, rateHz float64) []Session {
	var sessions []Session
	for rat := range 8 {
		random := newRandom(seed*100+uint64(rat), streamDrug)
		usualRate, response := 60*random.factor(0.25), random.factor(0.05)
		for day := range Doses {
			at := math.Round(random.between(1800, 2400))
			s := Session{Subject: fmt.Sprint("rat", rat+1), Strain: WAGRij, AgeMonths: 8, Dose: Doses[(rat+day)%len(Doses)], Config: Rat(seed*100+uint64(rat), at+3600, rateHz)}
			s.Seed, s.REM = s.Seed*100+uint64(day), true
			s.Recording, s.Start = fmt.Sprintf("%s_day%d", s.Subject, day+1), time.Date(2024, 5, 6+3*day, 9, 5*rat, 0, 0, time.UTC)
			s.SWDs.PerHour = usualRate * random.factor(0.1)
			s.SWDs.Injection = Injection{at, s.Dose.RatePercent / 100 * response * (1 + 0.08*random.NormFloat64())}
			sessions = append(sessions, s)
		}
	}
	return sessions
}

// WriteDrugCohort writes the sheet of a drug study as cohort.csv in recordingsDir.
func WriteDrugCohort(recordingsDir string, sessions []Session) error {
	rows := [][]string{{"file", "subject", "strain", "age_months", "treatment", "dose_mg_kg", "injection"}}
	for _, s := range sessions {
		injected := s.Start.Add(time.Duration(s.SWDs.Injection.AtS) * time.Second)
		rows = append(rows, []string{s.Recording + ".edf", s.Subject, s.Strain, fmt.Sprint(s.AgeMonths), s.Dose.Name, fmt.Sprint(s.Dose.MgPerKg), injected.Format(time.TimeOnly)})
	}
	return writeCSV(filepath.Join(recordingsDir, "cohort.csv"), rows)
}

// dischargesAround spreads discharges before and after an injection, each part at its own rate and without clusters.
func (p *planner) dischargesAround(r random, injection Injection) []Event {
	part := func(from, to, perHour float64) []Event {
		stretch := planner{Config: Config{DurationS: to - from}}
		events := stretch.scatter(r, SWD, r.durations(stretch.count(perHour), p.SWDs.MeanDurationS, 0.55, 1.15, 120), 0, 3)
		for i := range events {
			events[i].Onset, events[i].End = events[i].Onset+from, events[i].End+from
		}
		return events
	}
	return append(part(0, injection.AtS, p.SWDs.PerHour), part(injection.AtS, p.DurationS, p.SWDs.PerHour*injection.Share)...)
}
