package simulate

import (
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"
)

// The strains of the study.
const (
	WAGRij = "WAG/Rij"
	Wistar = "Wistar"
)

// Session is one rat recorded at one age.
type Session struct {
	Recording, Subject, Strain string
	AgeMonths                  int
	// Status is the planted epilepsy status, 0 to 2.
	Status int
	Start  time.Time
	// Dose is set in the drug study.
	Dose Dose
	Config
}

// ages holds the study's ages and what changes with them (Grubov et al. 2014).
var ages = [3]struct {
	months                 int
	spindleS, meanSWDTimeS float64
}{{5, 0.6, 3.5}, {7, 0.4, 5}, {9, 0.35, 6.5}}

// statuses gives each WAG/Rij rat's status at each age: two have SWD at 5 months, four later.
var statuses = [6][3]int{{1, 2, 2}, {1, 2, 2}, {0, 1, 2}, {0, 1, 2}, {}, {}}

// byStatus holds the discharges an hour, and the frequency change of transitional spindles.
var byStatus = [3]struct{ swdsPerHour, changeHz float64 }{{0, 1.6}, {3, 0.5}, {16, -0.7}}

// Study returns six WAG/Rij and six Wistar rats at 5, 7 and 9 months, with the published findings planted.
func Study(seed uint64, durationS, rateHz float64) []Session {
	var sessions []Session
	for rat := range 2 * len(statuses) {
		for a, age := range ages {
			s := Session{AgeMonths: age.months, Config: Rat(seed*100+uint64(rat), durationS, rateHz)}
			s.Seed, s.REM, s.EMG = s.Seed*100+uint64(a), true, true
			if rat < len(statuses) {
				s.Subject, s.Strain, s.Status = fmt.Sprint("wag", rat+1), WAGRij, statuses[rat][a]
				s.Spindles.MeanDurationS = age.spindleS
			} else {
				s.Subject, s.Strain = fmt.Sprint("wistar", rat+1-len(statuses)), Wistar
				s.Spindles.Shares = [3]float64{0.1, 0.15, 0.75}
				s.Spindles.MeanHz[2] = 13.9
			}
			s.Recording = fmt.Sprintf("%s_%dm", s.Subject, age.months)
			s.Start = time.Date(2024, time.Month(age.months), 1+rat, 21, 0, 0, 0, time.UTC)
			s.SWDs.PerHour, s.SWDs.MeanDurationS = byStatus[s.Status].swdsPerHour, age.meanSWDTimeS
			s.Spindles.ChangeHz[1] = byStatus[s.Status].changeHz
			sessions = append(sessions, s)
		}
	}
	return sessions
}

// Write puts the session's EDF file into one folder and its truth, as a mark list, into another.
func (s Session) Write(recordingsDir, truthDir string) error {
	r := New(s.Config)
	if err := r.WriteEDF(filepath.Join(recordingsDir, s.Recording+".edf"), s.Subject, s.Start); err != nil {
		return err
	}
	return r.WriteTruth(filepath.Join(truthDir, s.Recording+".csv"), s.Recording)
}

// WriteCohort writes the sessions' sheet as cohort.csv in recordingsDir.
func WriteCohort(recordingsDir string, sessions []Session) error {
	rows := [][]string{{"file", "subject", "strain", "sex", "age_months"}}
	for _, s := range sessions {
		rows = append(rows, []string{s.Recording + ".edf", s.Subject, s.Strain, "male", strconv.Itoa(s.AgeMonths)})
	}
	return writeCSV(filepath.Join(recordingsDir, "cohort.csv"), rows)
}

// WriteTruth writes everything planted as a mark list of the named recording.
func (r *Recording) WriteTruth(path, recording string) error {
	fixed := func(v float64) string { return strconv.FormatFloat(v, 'f', 3, 64) }
	rows := [][]string{{"recording", "kind", "onset_s", "duration_s", "mean_hz", "start_hz", "end_hz", "amplitude_uv", "class"}}
	for _, e := range r.Truth {
		row := []string{recording, string(e.Kind), fixed(e.Onset), fixed(e.Duration()), "", "", "", "", e.Class}
		if e.MeanHz > 0 {
			copy(row[4:], []string{fixed(e.MeanHz), fixed(e.StartHz), fixed(e.EndHz), fixed(e.AmplitudeUV)})
		}
		rows = append(rows, row)
	}
	if r.config.REM {
		for _, stage := range []string{"wake", "nrem"} {
			for _, v := range r.Hypnogram()[stage] {
				rows = append(rows, []string{recording, stage, fixed(v.Onset), fixed(v.Duration()), "", "", "", "", ""})
			}
		}
	}
	return writeCSV(path, rows)
}

func writeCSV(path string, rows [][]string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(csv.NewWriter(file).WriteAll(rows), file.Close())
}
