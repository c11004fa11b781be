-- Each statement adds a row for every place where an identity applies. ok is null where one side has no value.
CREATE TABLE checks (name TEXT, point TEXT, ok BOOLEAN);

-- The tolerance is that of the hierarchy's quadratures, in which the whole and each bin have their own nodes.
CREATE MACRO agrees(x, y, size) AS abs(x - y) <= 1e-6 * size;

-- A sum over modes has no value if one that holds oscillators has none.
CREATE MACRO total(x, eps) AS CASE WHEN count(*) FILTER (x IS NULL AND eps IS NOT NULL) = 0 THEN sum(x) END;
CREATE MACRO adds_up(part, whole, eps) AS agrees(total(part, eps), any_value(whole), sum(abs(part)));

INSERT INTO checks SELECT 'weights', point_id, abs(sum(weight) - 1) < 1e-12 FROM modes GROUP BY point_id, replica, t;

INSERT INTO checks SELECT 'mean-weights', point_id, coalesce(abs(sum(weight) - 1) < 1e-12, false) FROM modes_mean GROUP BY point_id, t;

INSERT INTO checks SELECT 'energy', point_id, adds_up(m.weight * m.t_mode / 2, s.energy, m.eps)
FROM modes m JOIN series s USING (point_id, replica, t) GROUP BY point_id, replica, t;

INSERT INTO checks SELECT 'variance', point_id, adds_up(2 * m.w / m.stiffness, c.correlation, m.eps)
FROM modes m JOIN twotime c USING (point_id, replica, t) WHERE c.s = t GROUP BY point_id, replica, t;

INSERT INTO checks SELECT 'mean-variance', point_id, adds_up(2 * m.w / m.stiffness, c.correlation, 1)
FROM modes_mean m JOIN twotime_mean c USING (point_id, t) WHERE c.s = t GROUP BY point_id, t;

INSERT INTO checks SELECT 'twotime', point_id, unnest([
    adds_up(m.correlation, w.correlation, m.eps), adds_up(m.response, w.response, m.eps),
    adds_up(m.susceptibility, w.susceptibility, m.eps)])
FROM twotime_modes m JOIN twotime w USING (point_id, replica, s, t) GROUP BY point_id, replica, s, t;

-- At finite N the mean correlation and susceptibility always have values.
INSERT INTO checks SELECT 'mean-twotime', point_id, unnest([
    adds_up(m.correlation, w.correlation, 1), adds_up(m.response, w.response, 1), adds_up(m.susceptibility, w.susceptibility, 1),
    any_value(m.method) != 'mc' OR count(m.correlation + m.susceptibility) = count(*)])
FROM twotime_modes_mean m JOIN twotime_mean w USING (point_id, s, t) GROUP BY point_id, s, t;

INSERT INTO checks SELECT 'mean-t_eff', point_id, adds_up(m.t_eff * m.response, w.t_eff * w.response, 1)
FROM twotime_modes_mean m JOIN twotime_mean w USING (point_id, s, t) GROUP BY point_id, s, t;

INSERT INTO checks SELECT 'spectra', point_id, unnest([adds_up(m.power, w.power, 1), adds_up(m.loss, w.loss, 1)])
FROM spectra_modes m JOIN spectra w USING (point_id, replica, s, omega) GROUP BY point_id, replica, s, omega;

INSERT INTO checks SELECT 'mean-spectra', point_id, unnest([adds_up(m.power, w.power, 1), adds_up(m.loss, w.loss, 1)])
FROM spectra_modes_mean m JOIN spectra_mean w USING (point_id, s, omega) GROUP BY point_id, s, omega;

INSERT INTO checks SELECT 'mean-t_fourier', point_id, agrees(t_fourier, omega * power / loss, abs(t_fourier))
FROM (FROM spectra_mean UNION ALL BY NAME FROM spectra_modes_mean);

INSERT INTO checks SELECT 'mean-relaxation_time', point_id,
    agrees(correlation, initial * exp((s - t) / relaxation_time), initial)
FROM (SELECT *, first(correlation) OVER (PARTITION BY point_id, s, mode_index ORDER BY t) AS initial FROM twotime_modes_mean)
WHERE replicas > 1 OR method = 'mc';

INSERT INTO checks SELECT 'mean-t_fictive', point_id, agrees(t_fictive, 2 * energy, energy) FROM history_mean;

-- A history ends at t = 0.
INSERT INTO checks SELECT 'end-of-history', point_id, agrees(h.energy, s.energy, s.energy) AND agrees(h.accepted, s.accepted, s.accepted)
FROM history h JOIN series s USING (point_id, replica) WHERE stage = 1 AND step = 2 AND t = 0;
