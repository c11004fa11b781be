package campaign

// The limits, as docs/campaign.md states them. Each is checked before the memory that it guards is spent.
const (
	maxFileMiB = 4
	maxDepth   = 32
	// maxNodes bounds the keys and values of a file, with every alias written out.
	maxNodes  = 5_000_000
	maxPoints = 1_000_000
	// maxModes bounds the values of ε in one disorder, and maxModesInAll their sum over the points.
	maxModes      = 1_000_000
	maxModesInAll = 1_000_000_000
	// maxListed bounds the values of ε and the weights in all of a campaign's lists and tables.
	maxListed   = 4_000_000
	maxReplicas = 1_000_000_000
	// maxStagesInAll bounds the stages of histories, summed over the points.
	maxStagesInAll = 5_000_000
	// maxExclusions bounds the entries of one exclude, and maxExcludedValues the values under one of their keys.
	maxExclusions     = 1_000
	maxExcludedValues = 10_000
	// maxKeptSize bounds N where each oscillator is kept, and maxKeptValues that N times the waiting times.
	maxKeptSize   = 100_000_000
	maxKeptValues = 1_000_000_000

	maxTimes        = 100_000
	maxWaitingTimes = 1_000
	maxFrequencies  = 10_000
	maxBins         = 10_000
	maxRows         = 10_000_000

	maxNameBytes = 200
	// maxProblems is how many errors are listed, and maxProblemsALine how many of them for one line.
	maxProblems      = 100
	maxProblemsALine = 20
	// maxComplaints, repeats included, ends the slower checks of a file that is wrong all over.
	maxComplaints = 10_000
)
