namespace FastRecon;
#pragma warning disable
internal static class Tune
{
    public static Action<string>? Log;
    public static double LevelNu = 6, StepNu = 4, FitNu = 6, StepFitNu = 6, Pool = 0.4, Ridge = 0.002, RidgeTimes = 4, StepRidge = 0.01, MostRegimes = 4, LeastShare = 0.04, Sticky = 2, SplitGain = 1;
    public static double Smooth = 0.15, RoughRate = 0.2, RoughCap = 2.5, StandLow = 0.25, JumpZ = 10, JumpTail = 1.3, StandZ = 3, ErrorZ = 9, ErrorTail = 1.5, SlowZ = 5.2, SlowTail = 1.3, RoughZ = 7, RoughTail = 1.3, TailShare = 0.9;
    public static double Material = 0.3, MaterialZ = 12, FollowRows = 300, WanderZ = 19.6, WanderLeast = 1.5, SettleRows = 100, SettleBoost = 2, SettlePrior = 50;
    public static double SearchLevel = 1.5, SearchStep = 1.5, Together = 2, UpsetTail = 3, UpsetRate = 0.2, UpsetGross = 5, FollowClip = 2, TieWindow = 2, SlowWeight = 1;
    public static double CalmZ = 2.1, CalmShare = 0.4, CalmMost = 0.43, CalmRows = 3, CalmMaterial = 0.7, BackShare = 0.5, BackJump = 0.4, BiasNoise = 0.0005, ExcessRate = 0.1, ShrinkZ = 1, CalmRough = 0.98, Forgive = 4, Decay = 0;
    public static double FlatTimes = 1.5, FlatPlus = 2, MaskRows = 8, Rounds = 2, BlockRows = 50, InertiaBias = 1, X1 = 0.71, X2 = 1, X3 = 1, MaterialLeast = 0.2, SlowMaterial = 2.14, VolRate = 0.005, VolCap = 7.84, Penalty = 1.5, Roam = 1, WeakRows = 150, RoughMaterial = 1.5, GrossMaterial = 2, HeatGain = 1.4, HeatRows = 30, StrongJump = 1.43, ForgiveWeak = 10, StrongRows = 300, WanderMost = 2.5, WanderFloor = 0.1;
}
