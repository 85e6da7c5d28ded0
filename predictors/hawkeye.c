#include "predictors/hawkeye.h"

#include "predictors/friendly.h"

HC_PREDICTOR(hawkeye, Friendly)
