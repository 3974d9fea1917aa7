# docker build -t recond .
# docker run -v "$PWD/site:/site:ro" -v "$PWD/state:/site/state" recond    # runs /site/site.yaml

FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY .editorconfig global.json Directory.Build.props Directory.Packages.props ./
COPY config/ config/
COPY src/ src/
RUN dotnet publish src/Recond --configuration Release --output out -maxCpuCount:1 -p:RunAnalyzers=false

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /source/out /opt/recond
USER $APP_UID
ENTRYPOINT ["/opt/recond/recond"]
CMD ["run", "/site/site.yaml"]
