#include "predictors/glider.h"

#include "predictors/friendly.h"

HC_PREDICTOR(glider, Friendly)
