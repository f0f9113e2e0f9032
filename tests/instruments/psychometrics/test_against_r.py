"""Each statistic against R 4.2 with psych 2.2.9, MASS and GPArotation. The data are synthetic.

In R, first: d <- read.csv("small.csv"); attach(d); items <- d[1:6]
"""

from pathlib import Path

import numpy as np
import pytest

from instruments.psychometrics import change, components, groups
from instruments.psychometrics.agreement import icc
from instruments.psychometrics.consistency import compare_alphas, consistency
from instruments.psychometrics.correlation import pearson, spearman
from instruments.psychometrics.distribution import describe
from instruments.psychometrics.ordinal import ordinal
from instruments.psychometrics.regression import linear
from instruments.psychometrics.weights import derive_weights

DATA = np.loadtxt(Path(__file__).with_name("small.csv"), delimiter=",", skiprows=1)
items = DATA[:, :6]
a1, a2, _, b1, b2, _, x, y, z, g, h = DATA.T


def by_g(values):
    return [values[g == level] for level in (1, 2, 3)]


def as_in_r(figures):
    return pytest.approx([float(each) for each in figures.split()], rel=1e-4)


def test_description():
    # c(mean(z), sd(z), psych::skew(z, type=2), quantile(z))
    expected = as_in_r("1.0275 0.522981 1.55796 0.353 0.67 0.872 1.3115 3.119")
    assert list(describe(z)[1:]) == expected


def test_alpha_and_its_interval():
    # with(psych::alpha(items), c(total$raw_alpha, unlist(feldt[c(1, 3)])))
    expected = as_in_r("0.801282 0.711824 0.870085")
    found = consistency(items)
    assert [found.alpha, *found.interval] == expected


def test_items_against_their_scale():
    # with(psych::alpha(items), c(item.stats$r.drop, alpha.drop$raw_alpha))
    expected = as_in_r(
        "0.581041 0.567721 0.342698 0.607316 0.624858 0.614685 0.765223 0.768075 0.812507 0.758443 0.753979 0.757073"
    )
    found = consistency(items)
    assert [*found.item_total, *found.alpha_if_dropped] == expected


def test_two_alphas():
    # w <- (1 - psych::alpha(items[1:30, 1:3])$total$raw_alpha) / (1 - psych::alpha(items[31:60, ])$total$raw_alpha)
    # p <- pf(w, 29 * 2 / 4, 29 * 5 / 7); 2 * min(p, 1 - p)
    expected = as_in_r("0.504744")
    assert [compare_alphas(consistency(items[:30, :3]), consistency(items[30:]))] == expected


def test_pearson():
    # with(cor.test(x, z), c(estimate, conf.int, p.value))
    expected = as_in_r("0.350467 0.105973 0.555001 0.0060464")
    found = pearson(x, z)
    assert [found.r, *found.interval, found.p] == expected


def test_spearman():
    # s <- cor.test(a1, z, method='spearman', exact=FALSE); r <- s$estimate
    # c(r, tanh(atanh(r) + c(-1, 1) * qnorm(.975) * sqrt((1 + r^2 / 2) / 57)), s$p.value)
    expected = as_in_r("0.376729 0.126898 0.581614 0.00300825")
    found = spearman(a1, z)
    assert [found.r, *found.interval, found.p] == expected


def test_eigenvalues_kmo_and_sphericity():
    # c(eigen(cor(items))$values, psych::KMO(items)$MSA, unlist(psych::cortest.bartlett(cor(items), 60)[c(1, 3, 2)]))
    expected = as_in_r("3.02477 1.32023 0.596095 0.507545 0.281513 0.269849 0.715677 134.146 15 3.26965e-21")
    matrix = components.correlations(items)
    assert [*components.eigenvalues(matrix), components.kmo(matrix), *components.bartlett(matrix, 60)] == expected


def test_varimax():
    # v <- GPArotation::Varimax(psych::principal(items, 2, rotate='none')$loadings, normalize=TRUE, eps=1e-7)$loadings
    # v <- v[, order(-colSums(v^2))]; v <- v %*% diag(sign(colSums(v)))
    # c(v)
    expected = as_in_r(
        "0.308675 0.305136 -0.0580667 0.85389 0.860837 0.847434 0.767712 0.759552 0.850043 0.146866 0.171409 0.158434"
    )
    found = components.varimax(components.loadings(components.correlations(items), 2))
    assert list(found.T.ravel()) == expected


def test_promax():
    # With v as above:
    # with(promax(v), c(loadings, solve(crossprod(rotmat))[1, 2]))
    expected = as_in_r(
        "0.164795 0.162768 -0.243428 0.878151 0.880309 0.868804 0.749029 0.741124 0.917146 -0.0312242 "
        "-0.0066379 -0.017499 0.390733"
    )
    found = components.promax(components.varimax(components.loadings(components.correlations(items), 2)))
    assert [*found.pattern.T.ravel(), found.correlations[0, 1]] == expected


def test_the_three_iccs():
    # c(t(psych::ICC(cbind(x, y), lmer=FALSE)$results[1:3, c(2, 7, 8)]))
    expected = as_in_r("0.823214 0.721342 0.890335 0.825624 0.683734 0.900938 0.848762 0.759088 0.906824")
    found = [icc(np.column_stack([x, y]), form) for form in (1, 2, 3)]
    assert [each for one in found for each in (one.value, *one.interval)] == expected


def test_measurement_error():
    # ms <- psych::ICC(cbind(x, y), lmer=FALSE)$summary[[1]][, 3]
    # c(sqrt(ms[3] + (ms[2] - ms[3]) / 60), 1.96 * sd(y - x))
    expected = as_in_r("4.06584 10.3516")
    assert [icc(np.column_stack([x, y])).error, change.detectable_change(change.change(x, y).difference)] == expected


def test_change():
    # c(mean(y - x) / c(sd(x), sd(y - x)), unlist(t.test(y, x, paired=TRUE)[c(1, 3)]))
    expected = as_in_r("0.246141 0.449405 3.48108 0.000946321")
    found = change.change(x, y)
    assert [
        change.effect_size(found),
        change.response_mean(found.difference),
        *change.paired_t(found.difference),
    ] == expected


def test_wilcoxon_with_ties_and_exact():
    # c(wilcox.test(a1, b1, paired=TRUE)$p.value, wilcox.test(x[1:12], y[1:12], paired=TRUE)$p.value)
    expected = as_in_r("0.249925 0.266113")
    assert [change.wilcoxon(a1, b1), change.wilcoxon(x[:12], y[:12])] == expected


def test_t_test():
    # with(t.test(x[h == 1], x[h == 0], var.equal=TRUE), c(conf.int, statistic, p.value))
    expected = as_in_r("-1.03664 9.17271 1.59522 0.116099")
    found = groups.t_test(groups.summarise(x[h == 0]), groups.summarise(x[h == 1]))
    assert [*found.interval, found.t, found.p] == expected


def test_anova():
    # unlist(anova(lm(x ~ factor(g)))[1, 4:5])
    expected = as_in_r("20.3468 2.14408e-07")
    assert list(groups.anova([*map(groups.summarise, by_g(x))])[:2]) == expected


def test_tukey():
    # c(t(TukeyHSD(aov(z ~ factor(g)))[[1]]))
    expected = as_in_r(
        "0.171476 -0.203026 0.545977 0.516884 0.31449 -0.0878292 0.716809 0.153456 0.143014 -0.285562 0.57159 0.702698"
    )
    found = groups.tukey([*map(groups.summarise, by_g(z))]).values()
    assert [each for one in found for each in (one.difference, *one.interval, one.p)] == expected
    assert list(groups.tukey([*map(groups.summarise, by_g(z))], only_significant=True).values()) == [
        one for one in found if one.p < 0.05
    ]


def test_mann_whitney_with_ties_and_exact():
    # unlist(c(wilcox.test(a1 ~ h)[c(1, 3)], wilcox.test(x[1:9], x[10:20])[c(1, 3)]))
    expected = as_in_r("361.5 0.371028 62 0.370219")
    assert [*groups.mann_whitney(a1[h == 0], a1[h == 1]), *groups.mann_whitney(x[:9], x[9:20])] == expected


def test_kruskal_wallis():
    # unlist(kruskal.test(b1 ~ g)[c(1, 3)])
    expected = as_in_r("5.07948 0.078887")
    assert list(groups.kruskal_wallis(by_g(b1))) == expected


def test_equal_variances():
    # unlist(anova(lm(abs(z - ave(z, g, FUN=median)) ~ factor(g)))[1, 4:5])
    expected = as_in_r("0.212254 0.809396")
    assert list(groups.levene(by_g(z))[:2]) == expected


def test_independence():
    # c(chisq.test(rbind(c(12, 9, 7), c(6, 11, 15)))$p.value, fisher.test(rbind(c(1, 6), c(5, 2)))$p.value)
    expected = as_in_r("0.0878591 0.102564")
    assert [
        groups.independence(np.array(counts)) for counts in ([[12, 9, 7], [6, 11, 15]], [[1, 6], [5, 2]])
    ] == expected


def test_linear_regression():
    # m <- lm(y ~ z + x); s <- summary(m)
    # c(coef(m)[2], confint(m)[2, ], coef(s)[2, 4], coef(lm(scale(y) ~ scale(z) + scale(x)))[2:3], s$adj.r.squared)
    expected = as_in_r("-0.0334406 -2.77135 2.70447 0.980573 -0.00182882 0.849432 0.71064")
    found = linear(y, np.column_stack([z, x]))
    first = found.coefficients[0]
    assert [first.value, *first.interval, first.p, *found.standardised, found.adjusted_r2] == expected


def test_ordinal_regression():
    # m <- MASS::polr(factor(g) ~ h + scale(x, scale=FALSE), Hess=TRUE, control=list(reltol=1e-14))
    # c(coef(m), confint.default(m)[1, ], deviance(m))
    expected = as_in_r("-0.533171 0.189379 -1.70092 0.634577 96.1598")
    found = ordinal(g, np.column_stack([h, x]))
    assert [*(each.value for each in found.coefficients), *found.coefficients[0].interval, found.deviance] == expected


def test_weights():
    # b <- (coef(lm(y ~ a1 + b1)) + coef(lm(x ~ a2 + b2)))[2:3] / 2; c(b, b / sum(b))
    expected = as_in_r("5.55927 0.290133 0.9504 0.0496004")
    found = derive_weights([(y, np.column_stack([a1, b1])), (x, np.column_stack([a2, b2]))])
    assert [*(each.mean_coefficient for each in found), *(each.share for each in found)] == expected
