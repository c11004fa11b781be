//go:build !amd64

package kernel

func supported() int { return portable }

// These are never chosen. They let the dispatching code compile on every architecture.
var (
	layersAVX512, layersAVX2   = layersGo, layersGo
	cubesAVX512, cubesAVX2     = cubesGo, cubesGo
	changeAVX512, changeAVX2   = changeGo, changeGo
	dotAVX512, dotAVX2         = dotGo, dotGo
	addAVX512, addAVX2         = addGo, addGo
	foldAVX512, foldAVX2       = foldGo, foldGo
	scaleAVX512, scaleAVX2     = scaleGo, scaleGo
	projectAVX512, projectAVX2 = projectGo, projectGo
	stepAVX512, stepAVX2       = stepGo, stepGo
	momentsAVX512, momentsAVX2 = momentsGo, momentsGo
)
