using Recond.Models.Files;

namespace Recond.Models;

/// <summary>The correlation of two meters' errors. Meters are given by their index among the variables.</summary>
public readonly record struct Correlation(int First, int Second, double Coefficient, Place Place);
