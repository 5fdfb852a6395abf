// Package vocabulary gives one spelling to the strains, sexes and event kinds that labs write in many.
package vocabulary

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/eegdb/eegdb/internal/kinds"
)

// Index maps each word of each list to the list's key.
func Index[T comparable](lists map[T]string) map[string]T {
	names := map[string]T{}
	for name, list := range lists {
		for word := range strings.FieldsSeq(list) {
			names[word] = name
		}
	}
	return names
}

var (
	strains = Index(map[string]string{
		"WAG/Rij": "wagrij вагрий вагридж", "Wistar": "wistar вистар", "GAERS": "gaers", "NEC": "nec", "ACI": "aci",
		"Sprague-Dawley": "spraguedawley", "Long-Evans": "longevans", "C57BL/6": "c57bl6", "C57BL/6J": "c57bl6j", "C3H/HeJ": "c3hhej",
	})
	sexes = Index(map[string]string{
		"male":   "m male males ♂ м муж мужской самец самцы",
		"female": "f female females ♀ ж жен женский самка самки",
	})
	synonyms = Index(map[string]string{
		"swd":     "spikewave spikewaves spikewavedischarge spikewavedischarges spikeandwave spikeandwavedischarge пвр пикволновойразряд пикволновыеразряды",
		"spindle": "sleepspindle sleepspindles веретено веретена сонноеверетено сонныеверетена",
		"ds":      "ds", "is": "is", "sws": "sws", "rem": "rem", "nrem": "nrem", "wake": "wake", "artifact": "artifact artefact артефакт",
	})
	joint = regexp.MustCompile(`([\pL\d]) *[-–/\\_. ] *([\pL\d])`)
)

// StrainKey is equal for two spellings of a strain. Only a mark between letters or digits is
// dropped, so Scn1a+/- and Scn1a-/- stay apart.
func StrainKey(name string) string {
	// Twice, because matches share a letter.
	return joint.ReplaceAllString(joint.ReplaceAllString(strings.ToLower(strings.TrimSpace(name)), "$1$2"), "$1$2")
}

// Strain returns the usual spelling of a well-known strain, and any other as it is.
func Strain(name string) string { return cmp.Or(strains[StrainKey(name)], strings.TrimSpace(name)) }

// Sex returns male or female, and anything else in lower case.
func Sex(text string) string {
	text = strings.ToLower(text)
	return cmp.Or(sexes[strings.TrimSuffix(text, ".")], text)
}

// Kind returns the name of a well-known kind of event or state, or "".
func Kind(label string) string {
	if strings.ContainsAny(label, "?+") { // a doubt or a grade is part of the label
		return ""
	}
	key := Key(label)
	for _, kind := range kinds.Shaped(kinds.Events) {
		if key == Key(kind.Name) || key == Key(kind.Table) {
			return kind.Name
		}
	}
	return synonyms[key]
}

// Unscored is the Stage of time that has none.
const Unscored = "unscored"

var (
	stages = Index(map[string]string{
		kinds.Wake:     "w wake awake waking wakefulness wk aw qw activewake quietwake wakeactive wakequiet бодрствование",
		kinds.NREM:     "n nr nrem nrems nonrem sws s ss slowwave slowwavesleep n1 n2 n3 n4 s1 s2 s3 s4 stage1 stage2 stage3 stage4 медленныйсон",
		kinds.REM:      "r rem rems p ps paradoxical быстрыйсон",
		kinds.Artifact: "art artifact artefact",
		Unscored:       "unscored unknown notscored undefined init",
	})
	// edfStages are those standard texts of EDF+ whose last word alone would say nothing.
	edfStages = map[string]string{
		"sleep stage 1": kinds.NREM, "sleep stage 2": kinds.NREM, "sleep stage 3": kinds.NREM, "sleep stage 4": kinds.NREM, "sleep stage ?": Unscored,
	}
	// Sirenia adds an X, and SleepSign a star, for an artefact within a stage.
	stageAffixes = regexp.MustCompile(`(?i)^sleep stage |(?: x|\*| sleep)$`)
)

// Stage returns wake, nrem, rem, artifact or Unscored for the usual spellings in a hypnogram, and "" for any other text.
func Stage(label string) string {
	if stage, ok := edfStages[strings.ToLower(label)]; ok {
		return stage
	}
	if label == "" || len(label) > 40 || strings.ContainsAny(label, "?+") {
		return ""
	}
	return stages[Key(stageAffixes.ReplaceAllString(label, ""))]
}

// Key returns a header's letters and digits in lower case, so that "Age (months)" equals "age_months".
func Key(header string) string {
	return strings.Map(func(r rune) rune {
		if r = unicode.ToLower(r); r == 'ё' {
			return 'е'
		} else if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, width.Fold.String(header))
}
